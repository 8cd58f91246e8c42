"""What is said of highways."""

from geoquake._notes import Message, Noun

HIGHWAY_LINK = Noun("highway link", "highway links", "幹線道路{}区間")

NO_BUILDINGS = Message(
    "highways.no_buildings",
    "Debris on highways was not assessed: that needs [buildings].",
    "幹線道路のがれきは評価していません。[buildings] が必要です。",
)
CROSS_SECTION_ASSUMED = Message(
    "highways.cross_section_assumed",
    "Cross-section of {links}: where not given or implied, sidewalks of {sidewalk_m:g} m, no median and lanes of at "
    "least {lane_m:g} m.",
    "{links}の断面は、不明な場合、歩道 {sidewalk_m:g} m、中央帯なし、車線 {lane_m:g} m 以上としました。",
)
ONE_WAY_WITHOUT_CLASS = Message(
    "highways.one_way_without_class",
    "One-way with no road_class: {links}. Each counts as a road of its own. Give a road_class, so that the halves of a "
    "divided road are found and count once.",
    "road_class のない一方通行の{links}は、それぞれ別の道路として数えました。"
    "上下線を1本の道路として数えるには road_class を与えてください。",
)
DEBRIS_AND_CLEARING = Message(
    "highways.debris_and_clearing",
    "Debris on highways reaches as far as Moya's does from houses, whatever the height. It is cleared to heaps "
    "{pile_height_m:g} m high along the link, on the sidewalks first.",
    "幹線道路へのがれきの到達距離には、建物の高さによらず住宅についての Moya の式を使いました。"
    "がれきは歩道から先に高さ {pile_height_m:g} m まで積みます。",
)
