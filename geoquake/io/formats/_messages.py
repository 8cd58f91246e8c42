"""What is said of publishers' files as they are read."""

from geoquake._notes import Message, Noun, Words, declare_terms

# Only buildings are divided among the partitions of a run on Dask, and these are counted over a whole file.
STATION = Noun("station", "stations", "{}観測点", is_partitioned=False)
MESH_CELL = Noun("cell", "cells", "{}メッシュ", is_partitioned=False)
WAY = Noun("way", "ways", "{}本", is_partitioned=False)
SEGMENT = Noun("segment", "segments", "{}区間", is_partitioned=False)
BARRIER_NODE = Noun("node", "nodes", "{}か所", is_partitioned=False)
BUILDING_NODE = Noun("node", "nodes", "{}棟", is_private=True, is_partitioned=False)
SQUARE = Noun("", "", "{}か所", is_partitioned=False)

declare_terms(
    {
        # The status of a row that is left out.
        "abandoned": "廃止",
        "closed to all": "全面通行止め",
        "deleted": "削除済み",
        "demolished": "滅失",
        "not a building": "建物ではない",
        "not a centreline": "中心線ではない",
        "not a street": "道路ではない",
        "not built": "未建設",
        "part of another building": "他の建物の一部",
        "under construction": "建設中",
        "underground": "地下",
        # Why something in a file never became a row.
        "a barrier on a node": "点で登録された障害物",
        "felt reports": "体感の報告",
        "mapped as a node": "点で登録されている",
    }
)

UNPLACED_STATIONS = Message(
    "jma.unplaced_stations",
    "{file}: no position is known for {stations}, which are not used. The list of stations may be of another year.",
    "{file}: {stations}は位置が不明のため使っていません。観測点の一覧が別の年のものかもしれません。",
)
FLAGGED_STATIONS = Message(
    "shakemap.flagged_stations",
    "{file}: ShakeMap flags the PGA or PGV of {stations}, which is not used.",
    "{file}: ShakeMap が異常とした{stations}の PGA または PGV は使っていません。",
)
AGES_SHARED_OUT = Message(
    "estat.ages_shared_out",
    "{file} adds the ages of {cells} to a neighbour's. They are shared out again by population.",
    "{file} では{cells}の年齢別人口が隣に合算されています。人口で按分して戻しました。",
)

BROKEN_FEATURES = Message(
    "gml.broken_features",
    "{file}, {feature}: its geometry cannot be read{cause}. Features like it there: {count}.",
    "{file} の{feature}は図形を読み取れません{cause}。同様の地物は{count}件あります。",
)
FEATURE_NUMBER = Message("gml.feature_number", "feature {number}", "{number}番目の地物")
SOME_FEATURE = Words("a feature", "地物の一つ")

BUILDINGS_AS_NODES = Message(
    "osm.buildings_as_nodes",
    "{file}: buildings that are mapped as a node have no outline, and are left out: {nodes}.",
    "{file}: 点で登録された建物{nodes}は外形がないため除外しました。",
)
BARRIERS_OPEN = Message(
    "osm.barriers_open",
    "{file}: gates, bollards and other barriers are taken as open: {nodes}.",
    "{file}: 門や車止めなど{nodes}は通れるものとしました。",
)
SQUARES_ALONG_EDGES = Message(
    "osm.squares_along_edges",
    "{file}: squares and other street areas are crossed along their edges: {squares}.",
    "{file}: 広場などの面{squares}は、その縁に沿って通るものとしました。",
)
ACCESS_LIMITED = Message(
    "osm.access_limited",
    "{file}: access is private, or limited to some travellers or sizes, on {ways}. "
    "They are taken as open to all who fit, as in an emergency.",
    "{file}: 私道や通行制限のある道路が{ways}あります。緊急時として、幅が足りれば通れるものとしました。",
)
PERHAPS_UNDERGROUND = Message(
    "osm.perhaps_underground",
    "{file}: a negative layer and no height may mean that {buildings} lie underground. "
    "They are assessed as standing on it.",
    "{file}: layer が負で高さのない{buildings}は地下かもしれませんが、地上の建物として評価しました。",
)
NESTED_BOUNDARIES = Message(
    "osm.nested_boundaries",
    "{file} has boundaries of several levels (admin_level {levels}), which lie inside each other. "
    "A building counts in only one. Keep one level.",
    "{file} には入れ子になった複数の階層の境界があります（admin_level {levels}）。"
    "建物は一つにしか数えません。一つの階層に絞ってください。",
)

RULES_NOT_FOLLOWED = Message(
    "overture.rules_not_followed",
    "{file}: limits on access, and flags for only a stretch, such as a bridge or tunnel, are not followed on "
    "{segments}.",
    "{file}: {segments}の通行制限と、橋やトンネルなど一部区間だけの属性は反映していません。",
)

TAKEN_AS_IN_USE = Message(
    "register.taken_as_in_use",
    '{file}, column "{column}": taken as in use: {states}.',
    "{file} の列「{column}」: 次の値は現存するものとしました: {states}。",
)
SOME_VALUES = Words("some values", "一部の値")
