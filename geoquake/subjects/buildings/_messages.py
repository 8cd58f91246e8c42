"""What is said of the buildings."""

from geoquake._notes import Message, Words, declare_terms

declare_terms(
    {
        "no result from the fragility": "被害率曲線が値を返さない",
        "no buildings in the data": "建物のデータがない",
        "retrofit": "耐震補強",
        "fireproof": "不燃化",
    }
)

NOT_ASSESSED = Message(
    "buildings.not_assessed", "{buildings} not assessed: {reason}.", "{buildings}は評価していません。理由: {reason}。"
)
LIQUEFACTION_UNKNOWN = Message(
    "buildings.liquefaction_unknown",
    "Liquefaction is unknown at {buildings}: their damage is from shaking alone.",
    "{buildings}は液状化が不明のため、被害は揺れのみによります。",
)
OUTSIDE_JAPAN = Message(
    "buildings.outside_japan",
    "The study is outside Japan, but the damage curves and the defaults describe Japanese buildings.",
    "対象は国外ですが、被害率曲線と既定値は日本の建物のものです。",
)
HANGS_ON_GROUND = Message(
    "buildings.hangs_on_ground",
    "Much hangs on the ground, which was not given: {collapsed} buildings collapse on the assumed Vs30 of "
    "{assumed:g} m/s, and {on_firm} on {firm:g} m/s.",
    "地盤が与えられておらず、結果はそれに大きく左右されます。全壊は仮定した Vs30 {assumed:g} m/s で {collapsed} 棟、"
    "{firm:g} m/s では {on_firm} 棟です。",
)
RANGES = Message(
    "buildings.ranges",
    "The totals' ranges are 5 to 95 %, from the errors in real earthquakes {which}. Those are errors of whole "
    "earthquakes, and a single town can be further out.",
    "合計の幅は 5～95 % で、{which}実際の地震での誤差によります。"
    "地震全体の誤差なので、一つの市町村ではさらに外れることがあります。",
)
WITHOUT_STATIONS = Words("when no station corrects the shaking", "観測点で揺れを補正しない場合の")
WITH_STATIONS = Words("whose shaking is known from stations", "観測点から揺れが分かっている")
