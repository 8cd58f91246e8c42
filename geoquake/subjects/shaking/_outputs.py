"""The layers and figures of shaking, liquefaction, stations and boreholes."""

from geoquake._notes import Words
from geoquake.subjects._core.outputs import LayerSpec, Quantity

CELLS = LayerSpec("shaking", "jma_intensity")
STATIONS = LayerSpec("stations", "residual_pgv")
BOREHOLES = LayerSpec("boreholes", "pl")
SOIL_NAMES = LayerSpec("soil_names")
THRESHOLDS = LayerSpec("thresholds")

INTENSITY_MIN = Quantity("jma_intensity_min", "", Words("JMA intensity, lowest", "震度（最小）"))
INTENSITY_MAX = Quantity("jma_intensity_max", "", Words("JMA intensity, highest", "震度（最大）"), headline=True)
PGV_MIN = Quantity("pgv_cms_min", "cm/s", Words("PGV, lowest", "最大速度（最小）"))
PGV_MAX = Quantity("pgv_cms_max", "cm/s", Words("PGV, highest", "最大速度（最大）"))
PGA_MIN = Quantity("pga_gal_min", "gal", Words("PGA, lowest", "最大加速度（最小）"))
PGA_MAX = Quantity("pga_gal_max", "gal", Words("PGA, highest", "最大加速度（最大）"))
CELLS_NOT_ASSESSED = Quantity(
    "cells_not_assessed", "cells", Words("Cells with no shaking or ground data", "揺れか地盤のデータがないメッシュ")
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

STATIONS_USED = Quantity("stations_used", "stations", Words("Stations used", "使用した観測点"))
_BIAS = Words("The earthquake's bias in log10 {peak}", "この地震の log10 {peak} の偏り")
_RMS = Words("RMS error of log10 {peak}, unconditioned", "log10 {peak} の RMS 誤差（補正前）")
_RMS_LEFT_OUT = Words("The same, each station left out", "同（各観測点を除いて補正）")
BIAS_PGV = Quantity("bias_pgv", "log10", _BIAS.filled(peak="PGV"))
RMS_PGV = Quantity("rms_pgv", "log10", _RMS.filled(peak="PGV"))
RMS_LEFT_OUT_PGV = Quantity("rms_left_out_pgv", "log10", _RMS_LEFT_OUT)
BIAS_PGA = Quantity("bias_pga", "log10", _BIAS.filled(peak="PGA"))
RMS_PGA = Quantity("rms_pga", "log10", _RMS.filled(peak="PGA"))
RMS_LEFT_OUT_PGA = Quantity("rms_left_out_pga", "log10", _RMS_LEFT_OUT)
