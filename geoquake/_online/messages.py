"""What a download and a rapid estimate say, in English and Japanese."""

from geoquake._notes import Message, Words, declare_terms
from geoquake._online.sources import read_sources

# The report names each of the credits by its data.
declare_terms({source.what.en: source.what.ja for source in read_sources().values()})

# A download's files.
DOWNLOADED = Words("{place}, in {folder}", "{place}（保存先: {folder}）")
FILE_LINE = Words("  {file} {holds}", "  {file} {holds}")
NOTE_LINE = Words("Note: {note}", "注意: {note}")
NEXT_STEP = Words(
    "The earthquake in the study is a placeholder. Set it, then: geoquake run {study}",
    "設定ファイルの地震は仮のものです。書き換えてから実行してください: geoquake run {study}",
)
OF_ZONES = Words(
    "{areas:,} census areas with {people:,} people, and {margin:,} more in the margin",
    "小地域 {areas:,} 地区（人口 {people:,} 人）と、周辺の {margin:,} 地区",
)
OF_AGES = Words("their people by age", "その年齢別人口")
OF_BUILDINGS = Words("{count:,} footprints, with the margin's", "建物 {count:,} 棟（周辺を含む）")
OF_STREETS = Words("{count:,} centrelines, with the margin's", "道路中心線 {count:,} 本（周辺を含む）")
OF_ELEVATION = Words("metres above the sea", "標高（m）")
OF_LANDFORM = Words("GSI's codes of landform", "国土地理院の地形分類コード")
OF_SITES = Words("{count:,} evacuation sites", "指定緊急避難場所 {count:,} か所")
OF_SHELTERS = Words("{count:,} shelters", "指定避難所 {count:,} か所")

# What to know of them.
NONE_THERE = Words(
    "There is no {file}: the publisher has nothing for this place.",
    "この場所のデータが提供されていないため、{file} はありません。",
)
NO_LIST = Words(
    "{file} lacks the municipalities {codes}, for which GSI has no list.",
    "市区町村 {codes} は国土地理院に一覧がなく、{file} に含まれません。",
)
SITES_FROM_TILES = Words(
    "A list of sites was lacking, so they are from GSI's tiles, which have those for earthquakes and fires. {cause}",
    "避難場所の一覧を取得できなかったため、地震と大規模な火事の避難場所を地理院タイルから取りました。{cause}",
)
MARGIN_WITHOUT_CENSUS = Words(
    "Some of the margin may be in {prefecture}, and then has no census. {cause}",
    "周辺の一部が{prefecture}にある場合、その部分には国勢調査のデータがありません。{cause}",
)
PEOPLE_WITHOUT_BUILDINGS = Words(
    "{people:,} people live in census areas where the data has no building.",
    "建物のデータがない小地域に {people:,} 人が住んでいます。",
)
LEFT_AS_IT_IS = Words(
    "{file} was edited, or is not from a download, and is left as it is. The new one is {new}.",
    "{file} は編集済みか別のファイルのため、そのままにしました。新しいものは {new} です。",
)
PLATEAU_SIZE = Words(
    "PLATEAU's buildings of this place are {mb:,.0f} MB in {files:,} files{more}.",
    "この場所の PLATEAU の建物は {files:,} ファイル、{mb:,.0f} MB です{more}。",
)
AND_UNSTATED = Words(", besides those whose size is not stated", "（サイズの記載がないファイルを除く）")
READY_OFFLINE = Words(
    "geoquake rapid can now assess {prefectures} with the network down.",
    "{prefectures}は、ネットワークがなくても geoquake rapid で推計できます。",
)
NOT_READY_OFFLINE = Words(
    "Some of what geoquake rapid needs is not in the cache. {cause}",
    "geoquake rapid に必要なデータの一部を保存できませんでした。{cause}",
)

# The notes of a rapid estimate.
PREFECTURES_ASSESSED = Message(
    "rapid.prefectures",
    "The estimate is of {prefectures}: the prefectures near the source or with a station of 5-lower or more, less "
    "any far islands. No other place is in any total.",
    "推計の対象は、震源に近いか震度5弱以上の観測点がある{prefectures}（遠方の島を除く）です。ほかは合計に含みません。",
)
PREFECTURE_MISSING = Message(
    "rapid.prefecture_missing",
    "{prefectures} may be damaged, and could not be assessed for lack of data. Every total is too low by that. {cause}",
    "{prefectures}は被害のおそれがありますが、データを取得できず評価していません。合計はその分だけ過小です。{cause}",
)
WITHOUT_AGES = Message(
    "rapid.without_ages",
    "The ages of the people of {prefectures} could not be had, so the age of their homes is estimated without them.",
    "{prefectures}の年齢別人口を取得できなかったため、住宅の建築年代はそれを使わずに推定しました。",
)
WITHOUT_LANDFORM = Message(
    "rapid.without_landform",
    "The landform of {prefectures} could not be had, so the ground is estimated from elevation alone.",
    "{prefectures}の地形分類を取得できなかったため、地盤は標高だけから推定しました。",
)
NOT_THE_NEWEST = Message(
    "rapid.not_the_newest",
    "This is the strongest earthquake of the last day in JMA's list. For the newest: geoquake rapid {event}",
    "気象庁の一覧のうち、直近1日で最も強い地震です。最新の地震は geoquake rapid {event} で推計できます。",
)
STRONGER_IN_LIST = Message(
    "rapid.stronger_in_list",
    "JMA's list has a stronger earthquake, on {day}. For that one: geoquake rapid {event}",
    "気象庁の一覧には、より強い地震（{day}）があります。そちらは geoquake rapid {event} で推計できます。",
)
REVISION_MISSING = Message(
    "rapid.revision_missing",
    "JMA lists a later bulletin, {file}, which could not be downloaded and is not used.",
    "続報 {file} がありますが、取得できなかったため使っていません。",
)
FROM_USGS = Message(
    "rapid.from_usgs",
    "The earthquake is the USGS's {event}, as updated {updated} JST. It is taken as {kind}.",
    "地震は USGS の {event}（{updated} 更新）によります。{kind}としました。",
)
SHAKEMAP_STATIONS = Message(
    "rapid.shakemap_stations",
    "The stations are those of its ShakeMap of {updated} JST.",
    "観測点は、その ShakeMap（{updated} 更新）によります。",
)
SHAKEMAP_GRID = Message(
    "rapid.shakemap_grid",
    "The shaking is that of its ShakeMap of {updated} JST as it stands, since too few of its stations could be used.",
    "使える観測点が少ないため、揺れはその ShakeMap（{updated} 更新）をそのまま使いました。",
)
NO_SHAKEMAP = Message(
    "rapid.no_shakemap",
    "The earthquake has no ShakeMap that could be used, so the shaking is predicted from its source alone.",
    "使える ShakeMap がないため、揺れは震源だけから予測しました。",
)
SHAKEMAP_FILE_MISSING = Message(
    "rapid.shakemap_file_missing",
    "The ShakeMap's {file} is not used. {cause}",
    "ShakeMap の {file} は使っていません。{cause}",
)
