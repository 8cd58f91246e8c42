"""What is said of losses in money."""

from geoquake._notes import Message, Words, declare_terms

declare_terms(
    {
        # Statuses.
        "no population or ground for the regional loss": "資産損失に必要な人口か地盤のデータがない",
        "government": "政府の建物",
        "no value": "価額がない",
        "land worth more than the whole": "土地の価額が総額を上回る",
        "no position": "位置がない",
        "class unknown": "建物区分が不明",
        # Classes of building.
        "house": "住宅",
        "masonry": "組積造",
        "concrete_to_1935": "1935年以前のコンクリート造",
        "concrete_1936_1977": "1936～1977年のコンクリート造",
        "concrete_from_1978": "1978年以降のコンクリート造",
    }
)

# The repair of buildings.
VALUE_FROM_FLOOR_AREA = Message(
    "repair.value_from_floor_area",
    "Value of {buildings}: floor area at the costs under [repair].",
    "{buildings}の価額は、延床面積に [repair] の単価を掛けたものです。",
)
VALUES_HAVE_NO_YEAR = Message(
    "repair.no_price_year",
    "The buildings' values have no price year. Set price_year under [repair].",
    "建物の価額に価格年がありません。[repair] の price_year を設定してください。",
)
VALUE_UNKNOWN = Message(
    "repair.value_unknown",
    "The value of {buildings} is unknown, and is in no total of repair costs.",
    "{buildings}は価額が不明のため、修復費の合計に含みません。",
)
REPAIRS_WITHOUT_FIRE = Message(
    "repair.without_fire",
    "Repair costs leave out fire, since the buildings have no p_burn (see fire_and_casualties).",
    "建物に p_burn がないため、修復費に火災は含みません（fire_and_casualties を参照）。",
)

# Household contents.
CONTENTS_SCOPE = Message(
    "contents.scope",
    "Contents losses are from shaking alone, and are overestimated at low intensity, as their authors found.",
    "家財の損失は揺れのみによるもので、原著のとおり低い震度では過大になります。",
)
INCOME_MIX = Message(
    "contents.income_mix",
    "Where [contents] has no income table, low, middle and high incomes are {low:.0%}, {middle:.0%}, {high:.0%} "
    "(a stand-in).",
    "[contents] に所得の表がない地域では、低・中・高所得を {low:.0%}、{middle:.0%}、{high:.0%} としました（仮置き）。",
)
FLOOR_MIX = Message(
    "contents.floor_mix",
    "Households on floors 1 to 2, 3 to 5 and above are {shares} where a zone does not say (a stand-in).",
    "階別の世帯数がない地区では、1～2階、3～5階、6階以上の世帯を {shares} としました（仮置き）。",
)
INTENSITY_FROM_PGV = Message(
    "contents.intensity_from_pgv",
    "Contents losses take the intensity from PGV, by their authors' relation. For shaking that was given as JMA "
    'intensity, set intensity = "jma".',
    "家財の損失では、原著の式で PGV から震度を求めました。"
    '揺れを計測震度で与えた場合は intensity = "jma" としてください。',
)

# The regional loss.
NEEDS_EARTHQUAKE = Message(
    "regional_loss.needs_earthquake",
    "[regional_loss] was not assessed: it needs an earthquake, not given shaking.",
    "[regional_loss] は評価していません。与えた揺れではなく、地震の指定が必要です。",
)
ASSETS_OF_1970 = Message(
    "regional_loss.assets_of_1970",
    "Assets are 2.77 million yen a head, as in 1970. Set national_wealth under [regional_loss].",
    "資産は1970年の1人あたり277万円としました。[regional_loss] の national_wealth を設定してください。",
)
ALLUVIUM_BY_LANDFORM = Message(
    "regional_loss.alluvium_by_landform",
    "For the regional loss, the lowland landforms are alluvium and the others are older ground.",
    "資産損失では低地の地形を沖積層、その他をより古い地盤としました。",
)
ALLUVIUM_BY_VS30 = Message(
    "regional_loss.alluvium_by_vs30",
    "For the regional loss, ground under {vs30:g} m/s is alluvium (a stand-in).",
    "資産損失では {vs30:g} m/s 未満の地盤を沖積層としました（仮置き）。",
)
REACH_OF_DAMAGE = Message(
    "regional_loss.reach_of_damage",
    "The regional loss covers the zones given. Damage can reach {radius_km:,.0f} km from the epicentre.",
    "資産損失は与えた地区のみのものです。被害は震央から {radius_km:,.0f} km まで及びえます。",
)

# An insured portfolio.
PORTFOLIO_HAS_NO_YEAR = Message(
    "portfolio.no_price_year",
    "The portfolio's values have no price year. Set price_year under [portfolio].",
    "ポートフォリオの価額に価格年がありません。[portfolio] の price_year を設定してください。",
)
VALUES_INDEXED = Message(
    "portfolio.values_indexed",
    "{file}: values are brought to {year} by price_index.",
    "{file}: 価額は price_index により {year} 年の価格に換算しました。",
)
ROLL_LEFT_OUT = Message(
    "portfolio.left_out",
    "{file}: {buildings} left out: {status}.",
    "{file}: {buildings}を除外しました。理由: {status}。",
)
CLASS_UNKNOWN = Message(
    "portfolio.class_unknown",
    "The class of {buildings} on the roll is unknown, {share} of its value. They are {outcome} (unknown_class).",
    "評価台帳の{buildings}（価額の {share}）は建物区分が不明です。これらは{outcome}（unknown_class）。",
)
SPREAD_OVER_CLASSES = Words(
    "spread over the classes that they could be, as the known value of their town is",
    "同じ町で区分が分かる建物の価額の比で、ありうる区分に按分しました",
)
LEFT_OUT = Words("left out", "除外しました")
TAKEN_AS_CLASS = Message("portfolio.taken_as_class", "taken as {building_class}", "「{building_class}」としました")
# The name of a local authority is no private detail, and each town keeps a note of its own.
CLASSES_OF_MODEL_TOWN = Message(
    "portfolio.classes_of_model_town",
    "Buildings of {town} that are on no roll are of the classes of those of {model_town}.",
    "{town} の評価台帳にない建物は、{model_town} の建物と同じ区分の構成としました。",
)
INCREMENTS_NOT_USED = Message(
    "portfolio.increments_not_used",
    "The microzone increments were not used: the study's own shaking already has the ground in it.",
    "マイクロゾーンによる震度の増分は使っていません。この想定の揺れには、すでに地盤の影響が含まれています。",
)
BEYOND_SHAKING = Message(
    "portfolio.beyond_shaking",
    "Event {event}: {rows} of the portfolio beyond its isoseismals or shaking, and in no loss.",
    "地震 {event}: ポートフォリオの{rows}は等震度線または揺れの範囲の外にあり、損失に含みません。",
)
CURVES_ARE_STAND_INS = Message(
    "portfolio.curves_are_stand_ins",
    "The portfolio's damage curves are stand-ins, since Birss's own are lost. Give yours as curves.",
    "Birss の被害曲線は失われているため、ポートフォリオの被害曲線は仮置きです。"
    "お手元の曲線を curves に指定してください。",
)
PORTFOLIO_WITH_MARGIN = Message(
    "portfolio.with_margin",
    "The portfolio's losses are for all its rows, those in the margin too. For the place alone, give only its rows.",
    "ポートフォリオの損失は、周辺部を含むすべての行についてのものです。対象地域だけを求めるには、その行だけを与えてください。",
)
