"""The layers and figures of money, for each of its four subjects."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Look, Panel
from geoquake.subjects._core.outputs import Gap, LayerSpec, Quantity
from geoquake.subjects.money import _messages as messages

REPAIR_NOT_ASSESSED = Quantity(
    "buildings_repair_not_assessed",
    "buildings",
    Words("Buildings not assessed for repair", "修復費を評価していない建物"),
)
REPAIR_COST = Quantity(
    "repair_cost",
    label=Words("Repair of buildings", "建物の修復費"),
    priced_by="repair",
    adds_up=("repair_cost",),
    gap=Gap(REPAIR_NOT_ASSESSED, messages.VALUE_UNKNOWN),
    drawn=True,
    yearly=Words("Repair of buildings a year", "年平均の修復費"),
    compared=True,
    headline=True,
    title=Words("Repair of buildings", "建物の修復費"),
)

CONTENTS_VALUE = Quantity(
    "contents_value", label=Words("Household contents", "家財の価額"), priced_by="contents", adds_up=("contents_value",)
)
CONTENTS_LOSS = Quantity(
    "contents_loss",
    label=Words("Of that, lost", "家財の損失"),
    alone=Words("Household contents lost", "家財の損失"),
    priced_by="contents",
    adds_up=("contents_loss",),
    always_in=("zones",),
    drawn=True,
    yearly=Words("Household contents lost a year", "年平均の家財の損失"),
    compared=True,
    headline=True,
    title=Words("Household contents lost", "家財の損失"),
)

ASSETS = Quantity("assets", label=Words("All assets in the zones", "資産額"))
PROPERTY_LOSS = Quantity(
    "property_loss", label=Words("Of that, lost", "資産全体の損失"), title=Words("All property lost", "資産全体の損失")
)

PORTFOLIO_LAYER = LayerSpec("portfolio", "loss_*", money=("loss_*",), look=Look(Panel.IF_ALONE, level=55, frames=6))
PORTFOLIO_LOSSES = LayerSpec("portfolio_losses")
RETURN_PERIODS = LayerSpec("return_periods")
# There is a total for each event, and for each intensity.
PORTFOLIO_LOSS = Words("Portfolio loss, event {event}", "ポートフォリオの損失（地震 {event}）")
RETURN_PERIOD = Words("Return period of MMI {mmi:g}", "改正メルカリ震度 {mmi:g} の再現期間")
