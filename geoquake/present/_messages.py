"""The fixed phrases of reports, maps and legends."""

from geoquake._notes import Words

# Figures.
NOT_ASSESSED = Words("not assessed", "未評価")
NEVER = Words("never", "起こらない")
UNITS = {"days": Words("days", "日"), "years": Words("years", "年"), "t": Words("t", "トン")}
PRICES = Words("{currency}, {year} prices", "{currency}（{year}価格）")
PRICES_OF_NO_YEAR = Words("{currency}, price year not stated", "{currency}（価格年の記載なし）")
DECADE = Words("{start}s", "{start}年代")
YEN = Words("JPY", "円")

# Legends.
UNDER = Words("under {high}{unit}", "{high}{unit} 未満")
BETWEEN = Words("{low} to {high}{unit}", "{low}～{high}{unit}")
OR_MORE = Words("{low}{unit} or more", "{low}{unit} 以上")
WITH_CHANCE = Words("≥ {percent:g} % {time}", "{percent:g} % 以上：{time}")

# Charts and animations.
BEFORE = Words("Without the changes", "対策前")
AFTER = Words("With the changes", "対策後")
SO_FAR = Words("{label} {time}: {figure}", "{label}（{time}）：{figure}")
PLAY = Words("Play or pause", "再生・一時停止")

# Titles of columns.
WITH_UNIT = Words("{title} ({unit})", "{title}（{unit}）")
STAND_IN_CURVES = Words("{prices}; stand-in curves", "{prices}、仮置きの被害曲線")
TITLE_ENDINGS = {
    "mean": Words("{title}: mean", "{title}（平均）"),
    "se": Words("{title}: sampling error", "{title}（標本誤差）"),
    "p05": Words("{title}: 5 % value", "{title}（5 % 値）"),
    "p50": Words("{title}: 50 % value", "{title}（50 % 値）"),
    "p95": Words("{title}: 95 % value", "{title}（95 % 値）"),
    "change": Words("{title}: change", "{title}の変化"),
}

# The top and the foot of the report.
UNTITLED = Words("Earthquake damage estimate", "地震被害想定")
CAUTION = Words(
    "These are estimates for planning. They say nothing about the safety of one building.",
    "計画のための推計です。個々の建物の安全性を示すものではありません。",
)
GIVEN_SHAKING = Words("Given shaking: {settings}", "与えた揺れ: {settings}")
EPICENTRE = Words("longitude {lon:g}, latitude {lat:g}", "経度 {lon:g}、緯度 {lat:g}")
DEPTH = Words("{depth_km:g} km deep", "深さ {depth_km:g} km")
WITH_FAULT = Words("with a fault", "断層モデル")
WITH_UNKNOWN_FAULT = Words("with a fault of unknown direction", "向きが不明の断層")
AS_POINT = Words("as a point", "点震源")
WRITTEN_BY = Words("Written by geoquake {version}.", "geoquake {version} で作成。")

# Its sections.
CHECK_FIRST = Words("Warnings to check first", "まず確認してください")
HEADLINES = Words("Headline figures", "主な被害")
MAPS = Words("Maps and charts", "地図・グラフ")
WORST_ZONES = Words("The worst zones", "被害の大きい地区")
LEFT_OUT = Words("What was left out", "評価していないもの・注意事項")
ASSUMED = Words("What was assumed", "置いた仮定")
DOUBTFUL_MODELS = Words(
    "Models that are fitted, unconfirmed, stand-ins or your own", "回帰・未確認・仮置き・利用者指定のモデル"
)
ALL_FIGURES = Words("All figures", "すべての数値")
HOW_READ = Words("How the files were read", "ファイルの読み取り")
INPUTS = Words("Inputs", "入力ファイル")
CREDITS = Words("Data credits", "データの出典")

# The heads of its tables.
ESTIMATE = Words("Estimate", "推計値")
MEAN = Words("Mean", "平均")
RANGE = Words("5 to 95 %", "5～95 %")
ZONE = Words("Zone", "地区")
MODEL = Words("Model", "モデル")
STANDING = Words("Standing", "区分")
SOURCE = Words("Source", "出典")
DATA = Words("Data", "データ")
RETRIEVED = Words("Retrieved", "取得日")
TERMS = Words("Terms", "利用条件")
FILE = Words("File", "ファイル")
COLUMNS = Words("Columns, with numbers of rows", "列（かっこ内は行数）")

# What it says under them, and in them.
RANGES_OF_ENSEMBLE = Words(
    "The mean and range are over {count:,} realisations. What they cover is among the assumptions.",
    "平均と幅は{count:,}回の試行によるものです。何を含むかは「置いた仮定」にあります。",
)
RANGES_OF_RECORD = Words(
    "The ranges are from geoquake's errors in real earthquakes.",
    "幅は、実際の地震で geoquake が示した誤差によるものです。",
)
NO_RANGES = Words(
    "No ranges were worked out, and the real outcome can be several times these. Add [uncertainty].",
    "幅は計算していません。実際の被害はこの数倍になることがあります。[uncertainty] を加えてください。",
)
FROM_MIRROR = Words("{day} (from a mirror)", "{day}（ミラー経由）")
WITH_PROGRAMME = Words("{benefit}, with the programme", "対策による{benefit}")
NOTHING_LEFT_OUT = Words("Every row of the inputs was assessed.", "入力のすべての行を評価しました。")
STANDINGS = {
    "fitted": Words("fitted", "実測値から回帰"),
    "unconfirmed": Words("unconfirmed", "未確認"),
    "stand-in": Words("stand-in", "仮置き"),
    "user": Words("user", "利用者指定"),
}
KINDS_OF_FACT = {
    "used": Words("used", "使用"),
    "unused": Words("not used", "未使用"),
    "near_miss": Words("near misses", "名前の似た列"),
    "estimated": Words("estimated", "推定"),
    "left_out": Words("left out", "除外"),
}
