"""What is said of losses in money."""

from geoquake._notes import Message, declare_terms

declare_terms({"no population or ground for the regional loss": "資産損失に必要な人口か地盤のデータがない"})

VALUE_UNKNOWN = Message(
    "repair.value_unknown",
    "The value of {buildings} is unknown, and is in no total of repair costs.",
    "{buildings}は価額が不明のため、修復費の合計に含みません。",
)
FLOOR_MIX = Message(
    "contents.floor_mix",
    "Households on floors 1 to 2, 3 to 5 and above are {shares} where a zone does not say (a stand-in).",
    "階別の世帯数がない地区では、1～2階、3～5階、6階以上の世帯を {shares} としました（仮置き）。",
)
NEEDS_EARTHQUAKE = Message(
    "regional_loss.needs_earthquake",
    "[regional_loss] was not assessed: it needs an earthquake, not given shaking.",
    "[regional_loss] は評価していません。与えた揺れではなく、地震の指定が必要です。",
)
