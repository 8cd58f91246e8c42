"""The warnings and assumptions about shaking, the ground and liquefaction, in English and Japanese."""

from geoquake._notes import Message, Noun, Words, declare_terms

# Every partition of a run on Dask reads all the stations and boreholes, so their counts are not added up.
STATION = Noun("station", "stations", "{}観測点", is_partitioned=False)
BOREHOLE = Noun("borehole", "boreholes", "ボーリング{}本", is_partitioned=False)
BOREHOLE_LAYER = Noun("borehole layer", "borehole layers", "ボーリングの{}層", is_partitioned=False)
SOIL_NAME = Noun("name", "names", "{}種類の名称", is_partitioned=False)

declare_terms(
    {
        # The kinds of earthquake.
        "crustal": "地殻内地震",
        "interface": "プレート境界地震",
        "intraslab": "スラブ内地震",
        # The statuses of a station.
        "too far from the source": "震源から遠すぎる",
        "no recording": "観測記録なし",
        # The statuses of a borehole.
        "unreadable": "読み取り不能",
        "not vertical": "鉛直でない",
        "no layers": "地層の記録なし",
        "no water level": "水位なし",
        "no layer assessed": "評価できる層なし",
        # The statuses of a borehole's layer.
        "below 20 m": "深さ 20 m 以深",
        "above the water": "地下水位より上",
        "water below 10 m": "地下水位が 10 m より深い",
        "not alluvium": "沖積層でない",
        "too fine": "細粒分が多すぎる",
        "too coarse": "粒径が大きすぎる",
        "soil unknown": "土質不明",
        "no N value": "N 値なし",
    }
)

# The earthquake

BULLETIN_NUMBER = Message("bulletin.number", "number {serial}, ", "第{serial}報、")
BULLETIN = Message("bulletin.named", "{file} ({number}issued {issued} JST)", "{file}（{number}{issued} 発表）")
HYPOCENTRE_FROM = Message(
    "bulletin.hypocentre",
    "The hypocentre and the magnitude, where the study does not give them, are from JMA's bulletin {bulletin}.",
    "震源とマグニチュードのうち指定のないものは、気象庁の電文 {bulletin}によります。",
)
STATIONS_FROM = Message(
    "bulletin.stations",
    "The stations are from JMA's bulletin {bulletin}.",
    "観測点の震度は、気象庁の電文 {bulletin}によります。",
)
KIND_FROM_DEPTH = Message(
    "bulletin.kind",
    "A bulletin does not give the kind of earthquake. It is taken as {kind}, by a stand-in rule of depth and "
    "magnitude. If you know it, give kind.",
    "電文には地震のタイプがないため、深さと規模による仮置きの規則で{kind}としました。kind で指定できます。",
)
LATER_BULLETIN = Message(
    "bulletin.later",
    "A later bulletin of this earthquake is in the same folder, and is not used: {bulletin}. Name the folder to have "
    "the latest.",
    "同じフォルダにこの地震の続報 {bulletin}がありますが、使っていません。フォルダを指定すると最新のものを使います。",
)
BULLETIN_IS_DRILL = Message(
    "bulletin.drill",
    "{file} is marked as a drill or a test. It is no real earthquake.",
    "{file} は訓練または試験の電文です。実際の地震ではありません。",
)
BULLETIN_HAS_NO_STATIONS = Message(
    "bulletin.no_stations",
    "The bulletin has no stations yet, so the shaking is predicted from the hypocentre alone.",
    "電文にまだ観測点の震度がないため、揺れは震源だけから予測しました。",
)
BULLETIN_HAS_NONE_NEAR = Message(
    "bulletin.none_near",
    "No station of the bulletin is within {distance_km:g} km of the source, so none corrects the shaking.",
    "震源から {distance_km:g} km 以内に観測点がないため、揺れは補正していません。",
)
BULLETIN_IS_OF_ANOTHER = Message(
    "bulletin.of_another",
    "The bulletin's stations are not used: its epicentre is over {distance_km:g} km from this earthquake's.",
    "電文の震央がこの地震から {distance_km:g} km 以上離れているため、その観測点は使っていません。",
)
TSUNAMI_LEFT_OUT = Message(
    "bulletin.tsunami",
    "JMA had a tsunami warning or advisory in effect. No figure here includes a tsunami.",
    "気象庁は津波警報等を発表していました。ここでの数値に津波の被害は含みません。",
)
DEPTH_OF_FAULT = Message(
    "earthquake.depth_of_fault",
    "The earthquake's depth is the mean depth of its fault, {depth_km:.1f} km.",
    "震源の深さは断層の平均深さ {depth_km:.1f} km としました。",
)
MAGNITUDE_CONVERTED = Message(
    "earthquake.magnitude_converted",
    "{given_scale} {given:g} is taken as {scale} {converted:.2f}.",
    "{given_scale} {given:g} を {scale} {converted:.2f} に換算しました。",
)
POINT_SOURCE = Message(
    "earthquake.point_source",
    "The earthquake is a point. A magnitude {magnitude:g} rupture is tens of km long or more, and shakes places along "
    "it harder: give [earthquake.fault] if you can.",
    "点震源としました。マグニチュード {magnitude:g} の断層は長さ数十 km 以上で、断層沿いはより強く揺れます。"
    "できれば [earthquake.fault] を与えてください。",
)
NO_FAULT = Message(
    "earthquake.no_fault",
    "No fault was given. Distances are the mean over every direction of a rupture of {length_km:.0f} by "
    "{width_km:.0f} km. The real one shakes places along it harder: give [earthquake.fault] if you can.",
    "断層が与えられていないため、長さ {length_km:.0f} km、幅 {width_km:.0f} km の断層があらゆる向きにある場合の"
    "平均距離を使いました。実際の断層沿いはより強く揺れます。できれば [earthquake.fault] を与えてください。",
)
NEAR_SOURCE = Message(
    "earthquake.near_source",
    "Molas & Yamazaki's equation has no limit near the source. Places within {distance_km:g} km of it are treated as "
    "that far away, and marked near_source.",
    "Molas & Yamazaki の式は震源の近くで頭打ちになりません。震源から {distance_km:g} km 以内の地点はその距離にある"
    "ものとし、near_source の印を付けました。",
)
FAULT = Words("fault", "断層")
EPICENTRE = Words("epicentre", "震央")
LOOK_SWAPPED = Words(" They look swapped.", "入れ替わっているようです。")
WEST_IS_NEGATIVE = Words(" West is negative.", "西経は負の値です。")
SOUTH_IS_NEGATIVE = Words(" South is negative.", "南緯は負の値です。")
FAR_FROM_DATA = Message(
    "earthquake.far_from_data",
    "The {source} is {distance_km} km from your data. Check lon and lat.{hint}",
    "{source}がデータから {distance_km} km 離れています。lon と lat を確認してください。{hint}",
)
EPICENTRE_OFF_FAULT = Message(
    "earthquake.epicentre_off_fault",
    "The epicentre is {distance_km:,.0f} km from its fault. Check lon and lat of both.",
    "震央が断層から {distance_km:,.0f} km 離れています。両方の lon と lat を確認してください。",
)
TOO_DEEP_FOR_KIND = Message(
    "earthquake.too_deep_for_kind",
    'An earthquake {depth_km:g} km deep is seldom {kind}. Check depth_km, or set kind = "intraslab".',
    "深さ {depth_km:g} km の地震が「{kind}」であることはまれです。"
    'depth_km を確認するか、kind = "intraslab" としてください。',
)
SCENARIO_IS_A_POINT = Message(
    "scenario.point_source",
    "A portfolio's earthquake with no fault is a point, which understates the shaking along a large one.",
    "ポートフォリオの地震のうち断層のないものは点震源としました。大きな地震では断層沿いの揺れを過小に評価します。",
)
RETURN_PERIODS_OF_POINTS = Message(
    "return_periods.point_sources",
    "For return periods, each earthquake is a point, and the site is on average ground.",
    "再現期間の計算では、各地震を点震源とし、対象地点を平均的な地盤としました。",
)

# Given shaking, and its scatter

MEASURES_ESTIMATED = Message(
    "shaking.measures_estimated",
    "Shaking is given as {given}. From that, {estimated} is estimated.",
    "揺れは {given} で与えられ、そこから {estimated} を推定しました。",
)
LOOKS_LIKE_OTHER_UNIT = Message(
    "shaking.looks_like_other_unit",
    "{file}: {measure} is at most {peak}, which looks like {likely} rather than {expected}. "
    'Say which under [shaking]: unit = "{likely}" or unit = "{expected}".',
    "{file}: {measure} は最大でも {peak} で、{expected} ではなく {likely} のようです。"
    '[shaking] に unit = "{likely}" か unit = "{expected}" を書いてください。',
)
SHAKING_SCATTERS = Message(
    "scatter.correlation",
    "In the realisations, shaking scatters from one earthquake to the next and from cell to cell, correlated over "
    "{range_km:g} km with a nugget of {nugget:.0%} (stand-ins). PGA scatters with PGV.",
    "各試行の揺れは地震ごと、メッシュごとにばらつき、相関距離は {range_km:g} km、ナゲットは {nugget:.0%} です"
    "（仮置き）。最大加速度は最大速度と連動します。",
)
NO_SCATTER = Message(
    "scatter.none",
    "The given shaking does not scatter in the realisations. Set sigma_log10_pgv under [uncertainty].",
    "与えた揺れは試行でばらつきません。[uncertainty] の sigma_log10_pgv を設定してください。",
)

# Stations

STATIONS_WITH_GIVEN_SHAKING = Message(
    "stations.with_given_shaking",
    "[stations] was not used: recordings correct an earthquake's prediction, not given shaking.",
    "[stations] は使っていません。観測記録で補正するのは地震から予測した揺れで、与えた揺れではありません。",
)
PGV_FROM_INTENSITY = Message(
    "stations.pgv_from_intensity",
    "A station with an intensity and no PGV takes the PGV that it implies; a class, its middle.",
    "震度があり最大速度のない観測点には、震度に相当する最大速度を使いました。震度階級はその中央の値としました。",
)
STATION_FALLBACK_VS30 = Message(
    "stations.fallback_vs30",
    "A station beyond the ground map stands on {vs30:g} m/s.",
    "地盤図の範囲外にある観測点の Vs30 は {vs30:g} m/s としました。",
)
STATIONS_BEYOND_GROUND = Message(
    "stations.beyond_ground",
    "{stations} beyond the ground map not used. Set [stations] fallback_vs30.",
    "地盤図の範囲外にある{stations}は使っていません。[stations] の fallback_vs30 を設定してください。",
)
NOT_YET_REPORTED = Message(
    "stations.not_yet_reported",
    "Of {stations} it is known only that the intensity was 5-lower or more. That raises a weaker prediction, and does "
    "not lower a stronger one.",
    "{stations}は震度5弱以上とだけ分かっています（未入電）。これより弱い予測は引き上げ、強い予測は引き下げません。",
)
CONDITIONED = Message(
    "stations.conditioned",
    "Shaking is conditioned on {stations}, whose residuals correlate over {range_km:g} km with a nugget of "
    "{nugget:.0%}. Both are stand-ins.",
    "揺れは{stations}の記録で補正しました。残差の相関距離 {range_km:g} km とナゲット {nugget:.0%} は仮置きです。",
)
ONE_PEAK_RECORDED = Message(
    "stations.one_peak",
    "The stations give {peak} alone. Its correction is applied to both peaks.",
    "観測点の記録は {peak} のみです。その補正を最大加速度と最大速度の両方に適用しました。",
)

# The ground

NO_GROUND = Message(
    "ground.not_given",
    "No ground was given: Vs30 is {vs30:g} m/s everywhere. Set [ground] vs30.",
    "地盤が与えられていないため、Vs30 は全域で {vs30:g} m/s としました。[ground] の vs30 を設定してください。",
)
FALLBACK_VS30 = Message(
    "ground.fallback_vs30",
    "Where the ground map has no value, Vs30 is {vs30:g} m/s (fallback_vs30).",
    "地盤図に値がない場所の Vs30 は {vs30:g} m/s としました（fallback_vs30）。",
)
REFERENCE_VS30 = Message(
    "ground.reference_vs30",
    "The amplification factors are relative to ground of {vs30:g} m/s (reference_vs30).",
    "増幅率の基準は {vs30:g} m/s の地盤です（reference_vs30）。",
)
PGA_FACTOR_IMPLIED = Message(
    "ground.pga_factor_implied",
    "PGA is amplified as on the Vs30 that each PGV factor implies.",
    "最大加速度は、最大速度の増幅率に相当する Vs30 で増幅しました。",
)
CLASSES_NOT_ON_MAP = Message(
    "ground.classes_not_on_map",
    "{file} has rows that the map may lack: {classes}. If one is mistyped, it is never used.",
    "{file} には地図にないかもしれない区分があります: {classes}。誤記であれば使われません。",
)
VS30_FROM_TERRAIN = Message(
    "terrain.vs30_from_relief",
    "Vs30 is estimated from the terrain, with an error of {sigma:.2f} in log10 (sigma_log10_vs30).",
    "Vs30 は地形から推定しました。誤差は常用対数で {sigma:.2f} です（sigma_log10_vs30）。",
)
VS30_FROM_LANDFORM = Message(
    "terrain.vs30_from_landform",
    "Where the terrain has no elevation, Vs30 is estimated from the landform alone, with an error of {sigma:.2f} in "
    "log10 (sigma_log10_vs30).",
    "標高のない場所の Vs30 は地形分類のみから推定しました。誤差は常用対数で {sigma:.2f} です（sigma_log10_vs30）。",
)
ELEVATION_ENDS_NEARBY = Message(
    "terrain.elevation_ends_nearby",
    "{file} ends within {reach_km:g} km of some places, so their Vs30 is estimated from only part of the relief "
    "around them. Give elevation for a wider area.",
    "{file} の端から {reach_km:g} km 以内の地点では、周囲の起伏の一部だけから Vs30 を推定しました。"
    "より広い範囲の標高を与えてください。",
)
TERRAIN_OUTSIDE_JAPAN = Message(
    "terrain.outside_japan",
    "Vs30 from terrain was fitted in Japan, and is used outside it.",
    "地形による Vs30 の推定式は日本のデータで求めたものですが、国外に適用しています。",
)

# Liquefaction

MAP_NOT_USED = Message(
    "liquefaction.map_not_used",
    "[liquefaction] {key} was not used: the method is {method}.",
    "手法が {method} のため、[liquefaction] の {key} は使っていません。",
)
CLASSES_WITHOUT_THRESHOLDS = Message(
    "liquefaction.classes_without_thresholds",
    "No borehole gives thresholds for {classes}: liquefaction is not assessed there.",
    "{classes} にはしきい値を与えるボーリングがなく、液状化は評価していません。",
)
HAZUS_GROUNDWATER = Message(
    "liquefaction.hazus_groundwater",
    "Groundwater is {depth_m:g} m down, as Hazus assumes (groundwater_depth_m).",
    "地下水位は Hazus と同じく深さ {depth_m:g} m としました（groundwater_depth_m）。",
)
LIQUEFACTION_ON_DEFAULT_VS30 = Message(
    "liquefaction.default_vs30",
    "Liquefaction is on a Vs30 of {vs30:g} m/s, since no ground was given.",
    "地盤が与えられていないため、液状化は Vs30 を {vs30:g} m/s として評価しました。",
)
LANDFORMS_FROM_TERRAIN = Message(
    "liquefaction.landforms_from_terrain",
    "For liquefaction, GSI's landforms stand for the 24 landforms (terrain.gsi_classes, a stand-in).",
    "液状化では、国土地理院の地形分類を24区分の微地形に読み替えました（terrain.gsi_classes、仮置き）。",
)
LANDFORM_UNMAPPED = Message(
    "liquefaction.landform_unmapped",
    "Liquefaction is not assessed where the terrain's landform is unmapped. GSI's coarser scales cover all of Japan.",
    "地形分類が未整備の場所では液状化を評価していません。国土地理院の小縮尺の地形分類は全国を覆っています。",
)
CELL_SHARE = Message(
    "liquefaction.cell_share",
    "In a cell that holds liquefaction, {share:.0%} of the area liquefies (cell_share, a stand-in).",
    "液状化が生じるメッシュでは、面積の {share:.0%} が液状化するとしました（cell_share、仮置き）。",
)
DEGREES_BY_SHARE = Message(
    "liquefaction.degrees_by_share",
    "Liquefaction is called partial from {partial:.0%} of the area, and total from {total:.0%}.",
    "面積の {partial:.0%} 以上を一部液状化、{total:.0%} 以上を全面液状化としました。",
)

# Boreholes

TYPICAL_SOIL_PROPERTY = Message(
    "boreholes.typical_property",
    "{column} of {layers}: a stand-in, by the soil's name if it has one.",
    "{layers}の {column} は、土質名などによる仮置きの値です。",
)
DEFAULT_GROUNDWATER = Message(
    "boreholes.default_groundwater",
    "Groundwater in {boreholes} with no level: {depth_m:g} m down.",
    "水位のない{boreholes}は、地下水位を深さ {depth_m:g} m としました。",
)
UNKNOWN_AGE = Message(
    "boreholes.unknown_age",
    "A borehole layer of unknown age is alluvium.",
    "年代が不明の地層は沖積層としました。",
)
UNKNOWN_SOILS = Message(
    "boreholes.unknown_soils",
    "{file}: the soil is not known for {names}, {share:.1%} of the logged thickness, such as {examples}. "
    "The table soil_names lists all. Give their classes under [boreholes.values.soil].",
    "{file}：{names}（層厚の {share:.1%}）は土質を判別できません（{examples} など）。"
    "一覧は表 soil_names にあります。[boreholes.values.soil] で区分を指定してください。",
)
BOREHOLES_NOT_ASSESSED = Message(
    "boreholes.not_assessed",
    "{boreholes} not assessed: {status}.",
    "{boreholes}は評価していません：{status}。",
)
BOREHOLES_WITHOUT_POSITION = Message(
    "boreholes.without_position",
    "There is no position for {boreholes}.",
    "{boreholes}には位置がありません。",
)
PL_IS_A_LOWER_BOUND = Message(
    "boreholes.pl_lower_bound",
    "PL is a lower bound in {boreholes}: part of the top 20 m has no log, soil or N value (not_assessed_m).",
    "{boreholes}の PL は下限値です。深さ 20 m までの一部に記録、土質または N 値がありません（not_assessed_m）。",
)
THRESHOLDS_FROM_BOREHOLES = Message(
    "boreholes.thresholds",
    "A class of the base map liquefies in part where {quantile:.0%} of its boreholes reach PL {partial_pl:g}, and in "
    "total at PL {total_pl:g}, under type {motion_type} motion.",
    "基図の各区分は、タイプ {motion_type} の地震動でボーリングの {quantile:.0%} が PL {partial_pl:g} に達すると"
    "一部液状化、PL {total_pl:g} で全面液状化としました。",
)
FEW_BOREHOLES = Message(
    "boreholes.few_in_class",
    "The thresholds of {classes} rest on fewer than {least} boreholes.",
    "{classes} のしきい値は{least}本未満のボーリングによります。",
)
