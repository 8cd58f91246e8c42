"""What is said of streets, bridges, evacuation and field reports."""

from geoquake._notes import Message, Noun, declare_terms

CROSSING = Noun("crossing", "crossings", "{}の交差点")
REPORT = Noun("report", "reports", "{}件")
LINK = Noun("link", "links", "{}区間")
STREET_LINK = Noun("street link", "street links", "道路{}区間")
ROAD_POLYGON = Noun("road polygon", "road polygons", "{}個の道路面")
FOOTPRINT = Noun("footprint", "footprints", "{}棟", is_private=True)
BRIDGE = Noun("bridge", "bridges", "{}橋")
MORE_BRIDGE = Noun("more bridge", "more bridges", "{}橋")

declare_terms(
    {
        "widen": "拡幅",
        "shortest": "最短経路",
        "best": "最も通れそうな経路",
        # The statuses of streets and highways.
        "too short": "短すぎる",
        "above or below the other roads": "他の道路の上か下を通る",
        "no nodes": "両端の交差点がない",
        "no building data": "建物のデータがない",
        "beyond the building data": "建物データの範囲外",
        "roadside buildings not assessed": "沿道の建物を評価していない",
        "bridge not assessed": "橋梁を評価していない",
        # Of crossings and of sites.
        "no destination": "避難先がない",
        "every route has a street not assessed": "どの経路にも評価していない道路がある",
        "not designated for earthquakes or fires": "地震や火災の避難場所ではない",
        "too far from the streets": "道路から遠すぎる",
        # Of zones.
        "no streets in the data": "道路のデータがない",
        "no crossing assessed": "評価できた交差点がない",
        # Of field reports.
        "superseded": "後の報告で更新済み",
        "withdrawn": "取り消し済み",
        "too far": "遠すぎる",
        "no such link": "該当する区間がない",
        "no such bridge": "該当する橋梁がない",
        "no such report": "該当する報告がない",
    }
)

# Links and their widths.

LOOSE_ENDS_JOINED = Message(
    "streets.loose_ends_joined",
    "{file}: a street stops on another, short of its centreline, at {places}. They were joined (loose_end_m).",
    "{file}: 道路が相手の中心線の手前で終わる{places}をつなぎました（loose_end_m）。",
)
CROSSINGS_JOINED = Message(
    "streets.crossings_joined",
    "{file}: lines cross with no shared vertex at {places}, taken as junctions. Mark flyovers with a bridge or "
    'road_level column, or set junctions = "vertices".',
    "{file}: 頂点を共有せずに交わる{places}を交差点としました。"
    '立体交差は bridge か road_level の列で示すか、junctions = "vertices" としてください。',
)
LINKS_FROM_POLYGONS = Message(
    "streets.links_from_polygons",
    "{file}: {links} drawn along the middle of {polygons}, which are taken to be on one level. Widths are measured "
    "from edge to edge.",
    "{file}: {polygons}の中心に沿って{links}を作りました。すべて同じ高さにあるとし、幅員は端から端までです。",
)
POLYGONS_ON_ONE_LEVEL = Message(
    "streets.polygons_on_one_level",
    "{file}: bridges, tunnels and underpasses are taken to meet every road that they cross: {polygons}. Set "
    "road_level to leave one out.",
    "{file}: 橋、トンネル、アンダーパスの{polygons}は、交わる道路すべてとつながるものとしました。"
    "除くには road_level を指定してください。",
)
WIDE_STEPS = Message(
    "streets.wide_steps",
    "Steps that are {width_m:g} m wide or more count as passable: {links}. For a vehicle, remove them from the "
    "streets.",
    "幅 {width_m:g} m 以上の階段{links}は通れるものとしています。車両の場合は道路から除いてください。",
)
WIDTH_ESTIMATED = Message("streets.width_estimated", "Width of {links}: {how}.", "{links}の幅員: {how}。")
BY_ROAD_CLASS = Message(
    "streets.by_road_class", "by road class (stock.street_width)", "道路種別から推定（stock.street_width）"
)
BY_LANES = Message("streets.by_lanes", "{lane_width_m:g} m a lane", "1車線あたり {lane_width_m:g} m")
BY_DEFAULT = Message("streets.by_default", "{width_m:g} m, for want of a known class", "種別が不明のため {width_m:g} m")
WIDTH_FROM_GAPS = Message(
    "streets.width_from_gaps",
    "Of those, the width of {links} is the gap between the buildings on both sides less {setback_m:g} m each, held "
    "within {low:g} to {high:g} times the width above.",
    "そのうち{links}の幅員は、両側の建物の間隔から片側 {setback_m:g} m ずつを引き、"
    "上の幅員の {low:g}～{high:g} 倍に収めました。",
)
WIDTH_OF_DIVIDED_ROADS = Message(
    "streets.width_of_divided_roads",
    "Width of {links} on divided roads: both carriageways as one street.",
    "上下線が分かれた{links}は、両方の車道を合わせた幅員としました。",
)
WIDTH_FROM_RANGE = Message(
    "streets.width_from_range",
    "A street width that is given as a range is taken at its midpoint.",
    "範囲で与えられた幅員は、その中央の値としました。",
)

# Blockage.

BLOCKAGE_FROM_ROADSIDE = Message(
    "blockage.from_roadside",
    "Street blockage comes from the buildings within {roadside_m:g} m of each roadside{ages}.{cap}",
    "道路閉塞は、道路端から {roadside_m:g} m 以内の建物{ages}から求めました。{cap}",
)
AND_AGES_IN_ZONE = Message(
    "blockage.and_ages_in_zone",
    ", and the share of buildings from 1950 or before in their zone",
    "と、周辺の1950年以前の建物の割合",
)
AND_AGES_IN_STUDY_AREA = Message(
    "blockage.and_ages_in_study_area",
    ", and the share of buildings from 1950 or before in their study area",
    "と、対象地域の1950年以前の建物の割合",
)
CAPPED = Message(
    "blockage.capped",
    " It is capped at the chance that one of them collapses.",
    "沿道のいずれかの建物が全壊する確率を上限とします。",
)
FALLEN_SHARE = Message(
    "blockage.fallen_share",
    "Of the totally collapsed buildings, {share:.0%} fall down (fallen_share, a stand-in).",
    "全壊した建物のうち {share:.0%} が倒壊するとしました（fallen_share、仮置き）。",
)
ROUGH_CENTRELINES = Message(
    "blockage.rough_centrelines",
    "A street's centreline runs through {footprints}, so the lines are rough. Buildings that overlap a street count as "
    "standing beside it, and do not narrow it.",
    "道路中心線が{footprints}の建物を横切っており、線の精度は粗いものです。"
    "道路に重なる建物は沿道の建物とみなし、幅員は狭めません。",
)
ROADSIDE_GAPS_FILLED = Message(
    "blockage.roadside_gaps_filled",
    "A roadside building that was not assessed takes its zone's collapse rate, or its street's.",
    "評価していない沿道の建物には、地区または路線の全壊率を当てました。",
)
NO_BUILDINGS = Message(
    "streets.no_buildings",
    "Debris on narrow streets was not assessed: that needs [buildings].",
    "細街路の閉塞は評価していません。[buildings] が必要です。",
)

# Bridges.

IMPLIED_BRIDGES = Message(
    "bridges.implied",
    "The highways' viaducts, overpasses, underpasses and footbridges are {bridges}.",
    "幹線道路の高架、跨道橋、アンダーパス、歩道橋を{bridges}として加えました。",
)
UNJOINED_BRIDGES = Message(
    "bridges.unjoined",
    "{bridges} joined to no road within {reach_m:g} m{example}.",
    "{bridges}{example}は、{reach_m:g} m 以内のどの道路にもつながっていません。",
)
SUCH_AS = Message("bridges.such_as", ", such as {bridge_id}", "（{bridge_id} など）")
UNDATED_BRIDGES = Message(
    "bridges.undated",
    "Design code of {bridges} with no year: the oldest.",
    "架設年が不明の{bridges}は、最も古い示方書によるとしました。",
)

# Evacuation.

EVACUATION_RULES = Message(
    "evacuation.rules",
    "Evacuation is to {goal}, needs {width_m:g} m clear, and ignores one-way rules.",
    "避難先は{goal}です。有効幅 {width_m:g} m を必要とし、一方通行は考えません。",
)
TO_WIDE_STREET = Message(
    "evacuation.to_wide_street",
    "a street of {width_m:g} m or more (not a motorway or tunnel)",
    "幅員 {width_m:g} m 以上の道路（自動車専用道路とトンネルを除く）",
)
TO_SITE = Message(
    "evacuation.to_site",
    "an evacuation site within {reach_m:g} m of a crossing",
    "交差点から {reach_m:g} m 以内の避難場所",
)
TO_EITHER = Message("evacuation.to_either", "{wide_street} or {site}", "{wide_street}または{site}")
SITES_UNUSED = Message(
    "streets.sites_unused",
    "[sites] was not used: evacuation needs [streets].",
    "[sites] は使っていません。避難の評価には [streets] が必要です。",
)
NO_DESTINATION = Message(
    "evacuation.no_destination",
    "Evacuation was not assessed: there is no destination, which is {goal}. See [evacuation] and [sites].",
    "避難先（{goal}）がないため、避難は評価していません。[evacuation] と [sites] を確認してください。",
)
MANY_TOO_NARROW = Message(
    "evacuation.many_too_narrow",
    "{share:.0%} of the crossings have no way out of {width_m:g} m even before an earthquake, as on footpaths and "
    "pavements. They count in evacuation_difficulty: compare it with evacuation_difficulty_before.",
    "交差点の {share:.0%} には、歩道などのため地震前から幅 {width_m:g} m の経路がありません。"
    "これも避難困難率に含むので、地震前の値と比べてください。",
)
UNEVEN_COVER = Message(
    "evacuation.uneven_cover",
    "evacuation_difficulty is too high for the streets as a whole: {assessed:.0%} of the assessed crossings are shut "
    "before any earthquake, against {overall:.0%} of all. Cut the streets to the area that the buildings cover.",
    "evacuation_difficulty は道路全体としては過大です。地震前から通れない交差点は、評価できたものでは {assessed:.0%}、"
    "全体では {overall:.0%} です。道路を建物データの範囲に切り取ってください。",
)
DISCONNECTED = Message(
    "evacuation.disconnected",
    "No street joins {crossings} to a destination, often because the data is cut there or a line stops short. "
    'Their chance of getting out is 0, and their access is "disconnected".',
    "{crossings}は避難先に道路でつながっていません。多くはデータの端か線の途切れです。"
    '避難できる確率は 0、access は "disconnected" です。',
)
ANY_ROUTE = Message(
    "evacuation.any_route",
    "p_reach_any is good to {error:.1%}. Links block independently, given the shaking. Residents use their nearest "
    "crossing within {reach_m:g} m, and need {on_foot_m:g} m on foot.",
    "p_reach_any の誤差は {error:.1%} 程度です。揺れが同じなら各区間は独立に閉塞するとしました。居住者は {reach_m:g} m "
    "以内の最寄りの交差点を使い、徒歩には幅 {on_foot_m:g} m が必要です。",
)
CHANGES_ALTER_COVER = Message(
    "streets.changes_alter_cover",
    "The changes alter which streets or crossings can be assessed. Those have a null _change, but they move the "
    "totals of streets and of evacuation difficulty.",
    "対策により、評価できる道路や交差点が変わります。"
    "それらの _change は空欄ですが、道路と避難困難率の合計には影響します。",
)

# Field reports.

REPORTS_UNUSED = Message(
    "reports.unused",
    "Field reports: {reports} not used: {reason}.",
    "現地報告のうち{reports}は使っていません。理由: {reason}。",
)
TOO_FAR = Message("reports.too_far", "over {reach_m:g} m from any road", "どの道路からも {reach_m:g} m より遠い")
DRAWN_BEFORE_REPORTS = Message(
    "reports.drawn_before",
    "p_reach_any was drawn before the field reports and is left out. Other results of realisations ignore them.",
    "p_reach_any は現地報告の前に求めたものなので除きました。試行によるその他の結果は現地報告を反映していません。",
)
CHANGES_IGNORE_REPORTS = Message(
    "reports.ignored_by_changes",
    "Each _change, and any programme, rests on the estimates and ignores the field reports.",
    "各 _change と対策の優先順位は推定値によるもので、現地報告を反映していません。",
)

CLOSED_BY_FIRE = Message(
    "streets.closed_by_fire",
    "The evacuation is at hour {hour:g}. Each street beside a building that has caught fire by then is closed, unless "
    "it is a wide one. A route's streets count as closing independently, which overstates the risk of one fire.",
    "避難は発災の {hour:g} 時間後です。それまでに着火した建物に面する道路は、広幅員道路を除き通行できないものとします。"
    "経路上の道路は独立に閉じるとして計算するため、1件の火災による危険を大きめに見積もります。",
)
ENGINES_COME = Message(
    "streets.engines_come",
    "A fire is fought only if an engine can get from a wide street or a destination to the nearest street of "
    "{width_m:g} m or more, within {reach_m:g} m of the building.",
    "消防車が広幅員道路または避難先から、建物の {reach_m:g} m 以内で最も近い幅員 {width_m:g} m 以上の"
    "道路まで到達できる場合に限り、消火活動が行われるものとします。",
)
BEYOND_THE_ENGINES_STREETS = Message(
    "streets.beyond_the_engines_streets",
    "For {buildings}, the street data does not say whether an engine can come. It is taken that one can.",
    "{buildings}は、消防車が到達できるかどうかが道路データからは分かりません。到達できるものとしました。",
)
