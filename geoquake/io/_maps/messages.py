"""What is said of maps, rules and tables of classes as they are read."""

from geoquake._notes import Message, Noun, Words

# Every partition of a run on Dask reads the whole of a map.
MAP_POINT = Noun("point", "points", "{}地点", is_partitioned=False)
PIXEL = Noun("pixel", "pixels", "{}画素", is_partitioned=False)
OR = Words(" or ", "、")

# Values and units.
ODD_NUMBER = Message(
    "input_maps.odd_number",
    "{section} is {value:g}, which is unusual. Check its unit.",
    "{section} が {value:g} で、通常と異なります。単位を確認してください。",
)
UNIT_NOT_USED = Message(
    "input_maps.unit_not_used",
    "{file} states its own units, which stand. The unit under [{section}] was not used.",
    "{file} に記載の単位に従い、[{section}] の単位は使っていません。",
)
UNIT_OVERRULED = Message(
    "input_maps.unit_overruled",
    "{file} says it is in {stated}, and was read as {unit} as the study asks.",
    "{file} には {stated} とありますが、指定どおり {unit} として読みました。",
)
UNIT_NOT_KNOWN = Message(
    "input_maps.unit_not_known",
    '{file} says it is in "{stated}", which is not known, and was read as {column}.',
    "{file} の単位「{stated}」は不明のため、{column} として読みました。",
)
SHAKEMAP_RASTER = Message(
    "input_maps.shakemap_raster",
    "{file} is taken for a ShakeMap raster, which is in {unit}.",
    "{file} は ShakeMap のラスターとみなし、単位を {unit} としました。",
)

# Maps of points.
NEAREST_POINT = Message(
    "input_maps.nearest_point",
    "Each place takes the nearest of {points} in {file}.",
    "各地点には、{file} の{points}のうち最も近いものの値を使いました。",
)
FAR_FROM_POINTS = Message(
    "input_maps.far_from_points",
    "Some places are more than {km:g} km from any point of {file}. Set max_distance_m to leave them out.",
    "{file} のどの点からも {km:g} km を超えて離れた地点があります。除くには max_distance_m を設定してください。",
)

# Shaking, amplification and terrain.
MEASURE_FROM_NAME = Message(
    "input_maps.measure_from_name",
    "{file} is taken to hold {measure}, from its name.",
    "{file} は、ファイル名から {measure} の図とみなしました。",
)
HAZARD_LEVEL = Message(
    "input_maps.hazard_level",
    "{file} at {level} is the motion that each cell exceeds about once in {years:,} years, from any earthquake. "
    "No one earthquake brings it everywhere, so totals over a wide area overstate one.",
    "{file} の {level} は、各メッシュで約{years:,}年に1回超える揺れです。"
    "1つの地震で全域がこうなるわけではなく、広域の合計は過大になります。",
)
FACTORS_WEAKEN = Message(
    "input_maps.factors_weaken",
    '{file}: in "{name}", stronger {column} gives weaker motion at the surface.',
    "{file}: 区分「{name}」では、{column} が大きいほど地表の揺れが小さくなります。",
)
COARSE_ELEVATION = Message(
    "input_maps.coarse_elevation",
    "{file} has pixels of {pixel_m:,.0f} m, which hide the relief that Vs30 is estimated from. "
    "Give elevation at 250 m or finer.",
    "{file} の画素は {pixel_m:,.0f} m で、Vs30 の推定に使う起伏を表せません。"
    "250 m 以下の解像度の標高を与えてください。",
)

# Composites.
NOT_A_CONDITION = Message(
    "composite.not_a_condition",
    "{file}: no layer is called {columns}, so that column is not a condition.",
    "{file}: {columns} という名前のレイヤーがないため、その列は条件にしていません。",
)
PIXELS_NOT_COVERED = Message(
    "composite.pixels_not_covered",
    "{file}: no rule covers {pixels}, most often with {combination}. They have no class.",
    "{file}: {pixels}はどの規則にも該当せず、区分がありません。最も多い組み合わせは「{combination}」です。",
)
PLACES_NOT_COVERED = Message(
    "composite.places_not_covered",
    "{file}: no rule covers {combination}. Such places have no {column}.",
    "{file}: 「{combination}」に該当する規則がありません。そのような地点には {column} がありません。",
)
# The parts of a combination: what one layer has at a place.
LAYER_CASE = Message("composite.layer_case", "{layer} {case}", "{layer} が {case}")
BETWEEN = Words("{low:g} to {high:g}", "{low:g} 以上 {high:g} 未満")
UNDER = Words("under {high:g}", "{high:g} 未満")
OR_MORE = Words("{low:g} or more", "{low:g} 以上")
MISSING = Words("missing", "値なし")
