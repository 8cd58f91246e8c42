"""What is said of water pipes."""

from geoquake._notes import Message, Noun, Words, declare_terms

PIPE = Noun("pipe", "pipes", "{}本の管")
NODE = Noun("node", "nodes", "{}の節点")

declare_terms({"replace_pipes": "管路更新", "no pipes in the data": "管路のデータがない"})

LIQUEFACTION_UNKNOWN = Message(
    "water.liquefaction_unknown",
    "Liquefaction is unknown along {pipes}, and is taken as none there.",
    "{pipes}では液状化が不明のため、液状化なしとしました。",
)
NO_SOURCE = Message(
    "water.no_source",
    "No pipe joins {nodes} to a source even before an earthquake.",
    "{nodes}は地震前から水源につながっていません。",
)
CUT_OFF = Message(
    "water.cut_off",
    "For the chance of being cut off, {share:.0%} of repairs count, and each {effect}. {accuracy}",
    "水源から切り離される確率では、被害の {share:.0%} が{effect}としました。{accuracy}",
)
SHUTS_SEGMENT = Words("shuts its valve segment", "そのバルブ区間を止める")
STOPS_PIPE = Words("stops the flow in its pipe, and in no other", "その管だけを止める")
EXACT = Words("Worked out exactly.", "厳密に計算しています。")
SAMPLED = Message(
    "water.cut_off_sampled",
    "From {draws:,} draws, good to {error:.1%}.",
    "{draws:,}回の抽出によるもので、誤差は {error:.1%} 程度です。",
)
