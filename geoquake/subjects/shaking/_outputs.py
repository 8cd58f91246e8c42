"""The layers and figures of shaking, liquefaction, stations and boreholes."""

from geoquake._notes import Words
from geoquake.models.intensity import JMA_BOUNDS, JMA_CLASSES
from geoquake.subjects._core.looks import Graded, Look, Map, Named, Panel
from geoquake.subjects._core.outputs import LayerSpec, Quantity

CELLS = LayerSpec("shaking", "jma_intensity", look=Look(Panel.EARLY, level=0, visible="without_buildings", frames=9))
STATIONS = LayerSpec("stations", "residual_pgv", look=Look(Panel.NONE, level=64, visible="never", own_frame=True))
BOREHOLES = LayerSpec("boreholes", "pl", look=Look(Panel.NONE, level=62, visible="never"))
SOIL_NAMES = LayerSpec("soil_names")
THRESHOLDS = LayerSpec("thresholds")

INTENSITY_MIN = Quantity("jma_intensity_min", "", Words("JMA intensity, lowest", "震度（最小）"))
INTENSITY_MAX = Quantity(
    "jma_intensity_max",
    "",
    Words("JMA intensity, highest", "震度（最大）"),
    of_zones="max",
    headline=True,
    in_explorer=True,
)
PGV_MIN = Quantity("pgv_cms_min", "cm/s", Words("PGV, lowest", "最大速度（最小）"))
PGV_MAX = Quantity("pgv_cms_max", "cm/s", Words("PGV, highest", "最大速度（最大）"))
PGA_MIN = Quantity("pga_gal_min", "gal", Words("PGA, lowest", "最大加速度（最小）"))
PGA_MAX = Quantity("pga_gal_max", "gal", Words("PGA, highest", "最大加速度（最大）"))
CELLS_NOT_ASSESSED = Quantity(
    "cells_not_assessed",
    "cells",
    Words("Cells with no shaking or ground data", "揺れか地盤のデータがないメッシュ"),
    counts=True,
)
LIQUEFACTION_TOTAL = Quantity(
    "liquefaction_total", "share", Words("Cells with total liquefaction", "全面液状化のメッシュ")
)
LIQUEFACTION_PARTIAL = Quantity(
    "liquefaction_partial", "share", Words("Cells with partial liquefaction", "一部液状化のメッシュ")
)
LIQUEFACTION_NOT_ASSESSED = Quantity(
    "cells_liquefaction_not_assessed",
    "cells",
    Words("Cells not assessed for liquefaction", "液状化を評価していないメッシュ"),
)

STATIONS_USED = Quantity("stations_used", "stations", Words("Stations used", "使用した観測点"), counts=True)
_BIAS = Words("The earthquake's bias in log10 {peak}", "この地震の log10 {peak} の偏り")
_RMS = Words("RMS error of log10 {peak}, unconditioned", "log10 {peak} の RMS 誤差（補正前）")
_RMS_LEFT_OUT = Words("The same, each station left out", "同（各観測点を除いて補正）")
BIAS_PGV = Quantity("bias_pgv", "log10", _BIAS.filled(peak="PGV"))
RMS_PGV = Quantity("rms_pgv", "log10", _RMS.filled(peak="PGV"))
RMS_LEFT_OUT_PGV = Quantity("rms_left_out_pgv", "log10", _RMS_LEFT_OUT)
BIAS_PGA = Quantity("bias_pga", "log10", _BIAS.filled(peak="PGA"))
RMS_PGA = Quantity("rms_pga", "log10", _RMS.filled(peak="PGA"))
RMS_LEFT_OUT_PGA = Quantity("rms_left_out_pga", "log10", _RMS_LEFT_OUT)

# JMA's own colours and names of its classes of intensity, from 0 to 7.
# fmt: off
_JMA_COLOURS = (
    "#ffffff", "#f2f2ff", "#00aaff", "#0041ff", "#fae696", "#ffe600", "#ff9900", "#ff2800", "#a50021", "#b40068",
)
# fmt: on
_JMA_NAMES = ("0", "1", "2", "3", "4", "5弱", "5強", "6弱", "6強", "7")
_JMA_LABELS = tuple(map(Words, JMA_CLASSES, _JMA_NAMES))
_CLASSES_OF_PEOPLE = (Words("4 or less", "4以下"), *_JMA_LABELS[JMA_CLASSES.index("5-lower") :])
PEOPLE_BY_CLASS = tuple(
    Quantity(
        "people_jma_" + degree.en.replace("-", "_").replace(" ", "_"),
        "people",
        Words("Intensity {degree}", "震度{degree}").filled(degree=degree),
        title=Words("People at JMA intensity {degree}", "震度{degree}の人口").filled(degree=degree),
        of_zones="sum",
    )
    for degree in _CLASSES_OF_PEOPLE
)
_DEGREES_OF_LIQUEFACTION = Named(
    values=("none", "partial", "total"),
    labels=(Words("none", "なし"), Words("partial", "一部"), Words("total", "全面")),
    colours=("#deebf7", "#fdae61", "#d73027"),
)

INTENSITY = Quantity(
    "jma_intensity", title=Words("JMA intensity", "震度"), scale=Graded(JMA_BOUNDS, _JMA_COLOURS, _JMA_LABELS)
)
INTENSITY_CLASS = Quantity(
    "jma_class", title=Words("JMA intensity class", "震度階級"), scale=Named(JMA_CLASSES, _JMA_LABELS, _JMA_COLOURS)
)
PGV = Quantity("pgv_cms", title=Words("PGV (cm/s)", "最大速度（cm/s）"))
PGA = Quantity("pga_gal", title=Words("PGA (gal)", "最大加速度（gal）"))
MMI = Quantity("mmi", title=Words("Modified Mercalli intensity", "改正メルカリ震度"))
VS30 = Quantity("vs30", title=Words("Vs30 (m/s)", "Vs30（m/s）"))
VS30_ERROR = Quantity("sigma_log10_vs30", title=Words("Error of log10 Vs30", "Vs30 の誤差（常用対数）"))
LIQUEFACTION = Quantity(
    "liquefaction",
    title=Words("Liquefaction", "液状化"),
    scale=_DEGREES_OF_LIQUEFACTION,
    maps=(Map("shaking", Panel.EARLY),),
)
P_LIQUEFACTION = Quantity("p_liquefaction", title=Words("Liquefied share of the ground", "液状化する面積の割合"))
PL = Quantity("pl", title=Words("Liquefaction potential index PL", "液状化指数 PL"), scale=Graded((5, 15)))
RESIDUAL_PGV = Quantity(
    "residual_pgv",
    title=Words("log10 of recorded over predicted PGV", "最大速度の観測値と予測値の比（常用対数）"),
    scale=Graded((-0.3, -0.1, 0.1, 0.3)),
)
