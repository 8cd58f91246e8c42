"""What is said of an EPANET network as it is read, and as it is written with its damage."""

from geoquake._notes import Message, Noun

# Every partition of a run on Dask has the whole network.
NODE = Noun("node", "nodes", "{}の節点", is_partitioned=False)
LINK = Noun("link", "links", "{}区間", is_partitioned=False)
PIPE = Noun("pipe", "pipes", "{}本の管", is_partitioned=False)

# Some nodes or links: their number, and the id of the first.
SOME = Message("epanet.some", "{count}{first}", "{count}{first}")
FIRST = Message("epanet.first", " (first: {name})", "（最初は {name}）")

# Reading.
UNKNOWN_SECTIONS = Message(
    "epanet.unknown_sections",
    "{file}: {sections} is no section of EPANET's, and was not read.",
    "{file}：{sections} は EPANET のセクションではないため、読んでいません。",
)
NODES_UNPLACED = Message(
    "epanet.nodes_unplaced",
    "{file}: the coordinates of {nodes} are missing or 0, 0. Pipes that end there are not assessed.",
    "{file}：{nodes}は座標がないか 0, 0 です。そこにつながる管は評価していません。",
)
NO_UNITS = Message(
    "epanet.no_units",
    "{file} states no Units under [OPTIONS], so it is in GPM as EPANET assumes: lengths in feet and diameters in "
    "inches. If they are in metres and millimetres, add Units LPS.",
    "{file} は [OPTIONS] に Units がないため、EPANET と同じく GPM（延長はフィート、口径はインチ）としました。"
    "メートルとミリメートルであれば Units LPS を加えてください。",
)
DEFAULT_SIZES = Message(
    "epanet.default_sizes",
    "{file} lacks the length or diameter of {pipes}. "
    "As in EPANET, they are {length:g} and {diameter:g} in the file's units.",
    "{file} の{pipes}には延長または口径がありません。"
    "EPANET と同じく、ファイルの単位で {length:g} と {diameter:g} としました。",
)
UNREAL_DIAMETERS = Message(
    "epanet.unreal_diameters",
    "{file}: the diameter of {pipes} is not from {smallest:g} to {largest:g} mm, and is taken as the nearer of the "
    "two. Unless they are dummies, check Units under [OPTIONS].",
    "{file}：{pipes}の口径が {smallest:g}〜{largest:g} mm の範囲外のため、近いほうの値としました。"
    "ダミー管でなければ [OPTIONS] の Units を確かめてください。",
)
ALWAYS_CLOSED = Message(
    "epanet.always_closed",
    "{file}: Closed, and opened by no control, so carrying no water: {links}.",
    "{file}：{links}は閉じていて開く制御もないため、通水しないとしました。",
)
OPENED_LATER = Message(
    "epanet.opened_later",
    "{file}: Closed at the start, but counted as open since a control, rule or pattern opens them: {links}.",
    "{file}：{links}は初期状態では閉ですが、制御・ルール・パターンで開くため、開としました。",
)
ONE_WAY = Message(
    "epanet.one_way",
    "{file}: Passing water one way only, as pumps, check valves and pressure valves do: {links}.",
    "{file}：ポンプ・逆止弁・圧力調整弁である{links}は、一方向にのみ通水するとしました。",
)
INFLOWS = Message(
    "epanet.inflows",
    "{file}: Sources, since their demand is negative: {nodes}.",
    "{file}：需要が負の{nodes}は水源としました。",
)
ONLY_PIPES_FAIL = Message(
    "epanet.only_pipes_fail",
    "{file}: Reservoirs and tanks never run dry, and pumps and valves never fail. "
    "Demands, pressures and existing leakage play no part in being cut off.",
    "{file}：貯水池と配水池は枯れず、ポンプと弁は壊れないとしました。"
    "水源からの切り離しの判定に、需要・水圧・既存の漏水は用いていません。",
)

# Writing the damaged network.
WRITTEN_WITHOUT = Message(
    "epanet.written_without",
    "{file}: the damaged network is written without {what}, which wntr cannot hold.",
    "{file}：wntr が扱えないため、被害後の管網は{what}を除いて書き出しました。",
)
OPTION = Message("epanet.option", 'the option "{text}"', "オプション「{text}」")
ABSENT_PATTERN = Message(
    "epanet.absent_pattern",
    'the default pattern "{name}" that does not exist',
    "存在しない既定のパターン「{name}」",
)
PRESSURE_UNITS = Message(
    "epanet.pressure_units",
    "{file}: pressures are read in {units}, and emitters in {usual}, as EPANET 2.3 does. Earlier versions differ.",
    "{file}：EPANET 2.3 と同じく、水圧は {units}、エミッターは {usual} の単位で読みました。以前の版とは異なります。",
)
EMITTER_EXPONENT = Message(
    "epanet.emitter_exponent",
    "The network's Emitter Exponent is {exponent:g}, so a leak has the flow of an orifice only at {pressure_m:g} m of "
    "pressure.",
    "管網の Emitter Exponent が {exponent:g} のため、漏水量がオリフィスの流量と一致するのは水圧 {pressure_m:g} m の"
    "ときだけです。",
)
IDS_WITH_SPACES = Message(
    "epanet.ids_with_spaces",
    "{file}: in the damaged network, ids have underscores for their spaces.",
    "{file}：被害後の管網では、ID の空白をアンダースコアに置き換えました。",
)
IDS_TOO_LONG = Message(
    "epanet.ids_too_long",
    "{file}: the damaged network is in UTF-8, in which some ids are over EPANET's limit of {limit} bytes. "
    "Shorten them before running it.",
    "{file}：被害後の管網は UTF-8 のため、一部の ID が EPANET の上限の {limit} バイトを超えます。"
    "実行する前に短くしてください。",
)
