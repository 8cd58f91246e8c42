"""What is said of the buildings."""

from geoquake._notes import Message, Noun, Words, declare_terms

declare_terms(
    {
        "no result from the fragility": "被害率曲線が値を返さない",
        "no buildings in the data": "建物のデータがない",
        "retrofit": "耐震補強",
        "fireproof": "不燃化",
        "no such zone": "該当する地区がない",
        "no count": "棟数がない",
        "no class": "分類がない",
        "no number": "数量がない",
        "wood": "木造",
        "non_wood": "非木造",
        # This stands where a file's name would, for counts that are estimated.
        "The census of the zones": "地区の国勢調査",
    }
)

NON_WOODEN_BUILDING = Noun("non-wooden building", "non-wooden buildings", "非木造{}棟", is_private=True)
LATER_BUILDING = Noun("later building", "later buildings", "{}棟", is_private=True)
TALLER_BUILDING = Noun("taller building", "taller buildings", "それより高い{}棟", is_private=True)
# These three count sums of fractions, which keep the plural when they round to 1.
SUM_OF_BUILDINGS = Noun("buildings", "buildings", "{}棟", is_private=True)
MORE_BUILDINGS = Noun("more buildings", "more buildings", "{}棟の超過", is_private=True)
FEWER_BUILDINGS = Noun("fewer buildings", "fewer buildings", "{}棟の不足", is_private=True)
# In place of a count, where the rows are not single buildings.
BUILDINGS_THAT_LACK_IT = Words("buildings that lack it", "値のない建物")

# The results

NOT_ASSESSED = Message(
    "buildings.not_assessed", "{buildings} not assessed: {reason}.", "{buildings}は評価していません。理由: {reason}。"
)
LIQUEFACTION_UNKNOWN = Message(
    "buildings.liquefaction_unknown",
    "Liquefaction is unknown at {buildings}: their damage is from shaking alone.",
    "{buildings}は液状化が不明のため、被害は揺れのみによります。",
)
OUTSIDE_JAPAN = Message(
    "buildings.outside_japan",
    "The study is outside Japan, but the damage curves and the defaults describe Japanese buildings.",
    "対象は国外ですが、被害率曲線と既定値は日本の建物のものです。",
)
HANGS_ON_GROUND = Message(
    "buildings.hangs_on_ground",
    "Much hangs on the ground, which was not given: {collapsed} buildings collapse on the assumed Vs30 of "
    "{assumed:g} m/s, and {on_firm} on {firm:g} m/s.",
    "地盤が与えられておらず、結果はそれに大きく左右されます。全壊は仮定した Vs30 {assumed:g} m/s で {collapsed} 棟、"
    "{firm:g} m/s では {on_firm} 棟です。",
)
MUNICIPAL_RANGES = Message(
    "buildings.municipal_ranges",
    "A municipality errs more than a whole earthquake. As a stand-in for that, its ranges are those of an earthquake "
    "with no stations.",
    "市区町村ごとの誤差は地震全体より大きいため、その幅には仮置きとして、観測記録がない地震の幅を使いました。",
)
RANGES = Message(
    "buildings.ranges",
    "The totals' ranges are 5 to 95 %, from the errors in real earthquakes {which}. Those are errors of whole "
    "earthquakes, and a single town can be further out.",
    "合計の幅は 5～95 % で、{which}実際の地震での誤差によります。"
    "地震全体の誤差なので、一つの市町村ではさらに外れることがあります。",
)
WITHOUT_STATIONS = Words("when no station corrects the shaking", "観測点で揺れを補正しない場合の")
WITH_STATIONS = Words("whose shaking is known from stations", "観測点から揺れが分かっている")

# Size and use

STOREYS_FROM_HEIGHT = Message(
    "stock.storeys_from_height",
    "Storeys of {buildings}: from the height, at {storey_m:g} m a storey under a roof of {roof_m:g} m.",
    "{buildings}の階数は、階高 {storey_m:g} m、屋根 {roof_m:g} m として高さから推定しました。",
)
DEFAULT_STOREYS = Message(
    "stock.default_storeys",
    "Storeys of {buildings} with no height: {storeys:g}.",
    "高さのない{buildings}は{storeys:g}階建てとしました。",
)
DEFAULT_FLOOR_AREA = Message(
    "stock.default_floor_area",
    "Floor area of {rows} with no footprint: {area_m2:g} m² a storey.",
    "外形のない{rows}の床面積は、1階あたり {area_m2:g} m² としました。",
)
SQUARE_FOOTPRINTS = Message(
    "stock.square_footprints",
    "Footprint of {buildings} given as points: a square of footprint_m2, or of {area_m2:g} m² where that is unknown.",
    "点で与えられた{buildings}の外形は footprint_m2（不明なら {area_m2:g} m²）の正方形としました。",
)
BUSINESSES_FROM_POINTS = Message(
    "stock.businesses_from_points",
    "{matched} of interest, of {total}, have a known kind and a building within {reach_m:g} m. A building takes the "
    "kind likeliest to catch fire.",
    "事業所の地点{total}件のうち{matched}は、業種が分かり、{reach_m:g} m 以内に建物があります。"
    "各建物には、最も出火しやすい業種を当てました。",
)
ESTIMATED_USE = Message(
    "stock.estimated_use",
    "Use of {buildings}: that of a business in it; else a shed under {shed_m2:g} m², a house to {house_storeys:g} "
    "storeys and {house_m2:g} m², and otherwise apartments, or offices in a commercial area.",
    "{buildings}の用途は、事業所があればその業種、なければ {shed_m2:g} m² 未満は物置、"
    "{house_storeys:g}階・{house_m2:g} m² までは戸建住宅、その他は共同住宅（商業地域では事務所）としました。",
)
HOMES_BY_HOUSEHOLDS = Message(
    "stock.homes_by_households",
    "Buildings that only look like homes count as homes as far as their zone's households fill them.",
    "用途を住宅と推定した建物は、地区の世帯数で埋まる分だけを住家と数えました。",
)

# Age

DEFAULT_YEAR_BUILT = Message(
    "stock.default_year_built", "Age of {buildings}: built in {year}.", "{buildings}の建築年は{year}年としました。"
)
AGES_MEET_ZONE = Message(
    "stock.ages_meet_zone",
    "Age of {buildings}: the mix of periods that meets their zone's shares.",
    "{buildings}の建築年代は、地区の構成比に合わせました。",
)
AGES_MEET_MUNICIPALITY = Message(
    "stock.ages_meet_municipality",
    "Age of {buildings}: the mix of periods that meets their municipality's shares.",
    "{buildings}の建築年代は、市区町村の構成比に合わせました。",
)
MIX_OF_AGES = Message(
    "stock.mix_of_ages",
    "Age of {buildings}: {mix}, {percent_old}% of it before 1981. Their damage is the mean over that mix.",
    "{buildings}の建築年代は{mix}（1981年より前が {percent_old}%）とし、被害はその平均です。",
)
FIXED_MIX = Message(
    "stock.fixed_mix", "the mix of periods in stock.share_built_before", " stock.share_built_before の構成比"
)
NATIONAL_MIX = Message(
    "stock.national_mix", "the mix of periods that stood in Japan in {year}", "{year}年時点の全国の構成比"
)
LOCAL_MIX = Message(
    "stock.local_mix",
    "the mix of periods in {year} that their zone's census implies",
    "、地区の国勢調査から見込まれる{year}年時点の構成比",
)
BUILT_AFTER_THE_STUDY = Message(
    "stock.built_after_the_study",
    "The study is of {year}, and has {buildings}. They are assessed as they are today, since what stood in their "
    "place is not known.",
    "{year}年時点の想定ですが、それより後の建物が{buildings}あります。"
    "以前そこに建っていた建物は不明なため、現在の建物のまま評価しました。",
)

# Structure and fire resistance

# A term has one translation everywhere, and steel has another as a material.
STRUCTURES = {
    "wood": Words("wood", "木造"),
    "non_wood": Words("non_wood", "非木造"),
    "rc": Words("rc", "RC 造"),
    "steel": Words("steel", "鉄骨造"),
    "light_steel": Words("light_steel", "軽量鉄骨造"),
}
DEFAULT_STRUCTURE = Message(
    "stock.default_structure", "Structure of {buildings}: {structure}.", "{buildings}の構造は{structure}としました。"
)
STRUCTURE_BY_RULE = Message(
    "stock.structure_by_rule",
    "Structure of {buildings}: wood{wooden} unless over {storeys:g} storeys, {height_m:g} m or {floor_m2:,g} m² of "
    "floor, or {exception}.",
    "{buildings}の構造は、{storeys:g}階、高さ {height_m:g} m、延床 {floor_m2:,g} m² のいずれかを超えるものと"
    "{exception}を除いて木造{wooden}としました。",
)
HOW_MANY_WOODEN = Message("stock.how_many_wooden", " ({number})", "（{number}棟）")
LIKELY_FIRE_PROOF = Words("likely to be fire-proof", "耐火造と見込まれるもの")
DRAWN_TO_STATISTICS = Words("drawn to meet the housing statistics", "住宅統計に合わせて抽出したもの")
NON_WOOD_BY_DENSITY = Message(
    "stock.non_wood_by_density",
    "Structure of {buildings} that could be wood by size: non-wood, drawn to meet the share that the density of their "
    "zone implies.",
    "規模からは木造でありうる{buildings}は、地区の人口密度から見込まれる割合に合うよう抽選し、非木造としました。",
)
DRAWN_FIRE_RESISTANCE = Message(
    "stock.drawn_fire_resistance",
    "Fire resistance of {buildings}: drawn (seed {seed}) from the {method} {shares}. It holds for an area, not for "
    "one building.",
    "{buildings}の防耐火構造は、{method} の{shares}から抽出しました（シード {seed}）。"
    "地域全体についての推定で、個々の建物には当てはまりません。",
)
STANDARD_SHARES = Words("standard shares, with no [housing] statistics", "標準の構成比（[housing] の統計なし）")
MUNICIPAL_SHARES = Words("shares, by municipality", "市区町村別の構成比")
NO_HOUSING_ROW = Message(
    "housing.no_row",
    "{file} has no row for {buildings} ({municipalities}).",
    "{file} に{buildings}（{municipalities}）の行がありません。",
)
NO_MUNICIPALITY = Words("no municipality is known", "市区町村が不明")
HOUSING_NOT_MET = Message(
    "housing.not_met",
    "The housing statistics could not be met: {difference} are non-wooden than they imply, because of known "
    "structures or the rules on storeys and area.",
    "住宅統計に合わせられませんでした。既知の構造や階数・面積の規則のため、非木造建物は統計に対して{difference}です。",
)

# People

RESIDENTS_BY_FLOOR_AREA = Message(
    "stock.residents_by_floor_area",
    "Residents of {buildings}: their zone's, by residential floor area. By day {at_home:.0%} stay at home, and the "
    "rest of the day population goes by the other floor area.",
    "{buildings}の居住者は、地区の人口を住宅の床面積で配分しました。"
    "昼間は {at_home:.0%} が在宅し、残りの昼間人口はその他の床面積で配分します。",
)
NO_DAY_POPULATION = Message(
    "stock.no_day_population",
    "A zone with no day_population has as many people by day as by night.",
    "day_population のない地区は、昼間人口を夜間人口と同じとしました。",
)
CROWDED_ZONES = Message(
    "stock.crowded_zones",
    "In {zones} the residents have under {area_m2:g} m² of floor each. The buildings probably cover only part of the "
    "zone, and hold all its people.",
    "{zones}では1人あたりの床面積が {area_m2:g} m² 未満です。"
    "建物データが地区の一部しかなく、そこに全人口が配分されたと思われます。",
)

# Counts by zone

COUNTS_NOT_ASSESSED = Message(
    "building_counts.not_assessed",
    "{file}: {rows} with {buildings} not assessed: {status}{first}.",
    "{file}: {rows}（{buildings}）は評価していません。理由: {status}{first}。",
)
HOMES_FROM_CENSUS = Message(
    "building_counts.from_census",
    "The buildings are estimated from the zones' people and households, as they stood in {year}. They are lived-in "
    "homes alone: no empty house, shop, school or shed is counted.",
    "建物は地区の人口と世帯数から、{year}年時点のものとして推定しました。"
    "人の住む住家のみで、空き家・店舗・学校・物置は含みません。",
)
USUAL_HOUSEHOLDS = Message(
    "building_counts.usual_households",
    "Where a zone gives no households, each has {people:g} people.",
    "世帯数のない地区では、1世帯を {people:g} 人としました。",
)
ZONES_WITHOUT_CENSUS = Message(
    "building_counts.zones_without_census",
    "No homes were estimated for {zones} with neither people nor households.",
    "人口も世帯数もない{zones}では住家を推定していません。",
)
ZONES_WITHOUT_AREA = Message(
    "building_counts.zones_without_area",
    "With no area_m2, the density of {zones} is unknown, and they take the nation's mix of houses and apartments. "
    "That is too few houses for a village and too many for a city.",
    "{zones}は area_m2 がなく人口密度が不明なため、戸建てと共同住宅の割合を全国平均としました。"
    "戸建ては村では過小、都市では過大になります。",
)
OKINAWA = Message(
    "building_counts.okinawa",
    "Most homes in Okinawa are of concrete, which the census does not show. Give [housing].",
    "沖縄の住宅の多くはコンクリート造ですが、国勢調査からは分かりません。[housing] を与えてください。",
)

# Damage

CURVES_FOR_NON_WOOD = Message(
    "damage.curves_for_non_wood",
    "Curves for {buildings}: RC from {storeys:g} storeys, steel below.",
    "{buildings}には、{storeys:g}階以上は RC 造、それ未満は鉄骨造の被害率曲線を使いました。",
)
NEWER_THAN_CURVES = Message(
    "damage.newer_than_curves",
    "The curves end in 1994. The newest one is used for about {buildings}, which overstates their damage.",
    "被害率曲線は1994年までの建物のものです。それ以降の約{buildings}には最も新しい曲線を使ったため、被害は過大になります。",
)
TALLER_THAN_CURVES = Message(
    "damage.taller_than_curves",
    "{model} holds for steel to 4 storeys and RC to 6, and was used for {buildings}.",
    "{model} は鉄骨造4階、RC 造6階までのものですが、{buildings}にも使いました。",
)
NORTH_EAST_HOUSES = Message(
    "damage.north_east_houses",
    "Wooden houses in Tohoku and Hokkaido are taken to stand more shaking than others, as they have in five "
    "earthquakes. Houses there with heavy tiled roofs may not.",
    "東北・北海道の木造住宅は、過去5回の地震と同じく、他の地域より揺れに強いものとしました。"
    "重い瓦屋根の住宅には当てはまらないおそれがあります。",
)
NO_MAGNITUDE = Message(
    "damage.no_magnitude",
    "The shaking has no magnitude, so it is taken to be as damaging as that of a crustal Mw 7. That of a small or "
    "intraslab earthquake is less so: give magnitude and kind under [shaking].",
    "揺れにマグニチュードがないため、Mw 7 の地殻内地震と同じ破壊力としました。"
    "小さな地震やスラブ内地震では破壊力はより小さくなります。[shaking] に magnitude と kind を与えてください。",
)
USUAL_SCATTER = Message(
    "damage.usual_scatter",
    "The real shaking is taken to scatter about the given one by {sigma:g} in log10 PGV, as it does about a map made "
    "from stations. Set sigma_log10_pgv under [shaking], to 0 if it is exact.",
    "実際の揺れは、観測点から作った分布図と同じく、与えた揺れのまわりに最大速度の常用対数（log10）で {sigma:g} "
    "ばらつくものとしました。[shaking] の sigma_log10_pgv で変えられます（誤差がなければ 0）。",
)
ON_PILES = Message(
    "damage.on_piles",
    "Non-wooden buildings of {storeys:g} storeys or more stand on piles (a stand-in).",
    "{storeys:g}階以上の非木造建物は杭基礎としました（仮置き）。",
)
ASSETS_NOT_ASSESSED = Message(
    "damage.assets_not_assessed",
    "{rows} of the assets could not be assessed, and are in no total.",
    "資産のうち{rows}は評価できず、合計に含みません。",
)
