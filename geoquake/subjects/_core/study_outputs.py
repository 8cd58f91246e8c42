"""The layers and figures that belong to no one subject: the areas, and the ways of running a study."""

from geoquake._notes import Words
from geoquake.subjects._core.looks import Look, Panel, Ranked
from geoquake.subjects._core.outputs import LayerSpec, Quantity

ENSEMBLE = LayerSpec("ensemble")
REALISATIONS = LayerSpec("realisations")
ANNUAL_SOURCES = LayerSpec("annual_sources")
EXCEEDANCE = LayerSpec("exceedance")
# Only a rapid estimate gives them outlines.
MUNICIPALITIES = LayerSpec("municipalities", "collapsed", compared=True, look=Look(Panel.EARLY, level=11, frames=3))
ZONES = LayerSpec("zones", "collapsed", compared=True, look=Look(Panel.EARLY, level=10, visible="never", frames=2))
UNITS = LayerSpec("units", "collapsed", compared=True, look=Look(Panel.NONE, level=12, visible="without_buildings"))
PROGRAMME = LayerSpec(
    "programme", "rank", money=("cost", "spent"), look=Look(Panel.FIRST, level=75, line_mm=0.9, backdrop="streets")
)

PROGRAMME_WORKS = Quantity(
    "programme_works", "works", Words("Programme ({strategy}): {layer} to {work}", "対策の件数"), counts=True
)
PROGRAMME_COST = Quantity("programme_cost", label=Words("Its cost", "対策の費用"))
PROGRAMME_BEFORE = Quantity("programme_before", "people", Words("{goal} without it", "対策しない場合の{goal}"))
PROGRAMME_BENEFIT = Quantity("programme_benefit", "people", Words("Fewer with it", "対策による減少"), headline=True)

RANK = Quantity("rank", title=Words("Rank in the programme", "対策の優先順位"), scale=Ranked())
POPULATION = Quantity("population", "people")
ESTIMATED = Quantity("estimated", title=Words("Attributes that were estimated", "推定した属性"))

STATISTICS = {
    "mean": Words("{label}: mean", "{label}（平均）"),
    "se": Words("{label}: sampling error of the mean", "{label}（平均の標本誤差）"),
    "p05": Words("{label}: 5 % value", "{label}（5 % 値）"),
    "p50": Words("{label}: 50 % value", "{label}（50 % 値）"),
    "p95": Words("{label}: 95 % value", "{label}（95 % 値）"),
}
"""What an ensemble gives of each quantity, by the ending of its name."""
