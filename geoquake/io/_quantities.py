"""The quantities that maps hold, and the units that motion comes in."""

from geoquake.errors import InputError
from geoquake.io import _values
from geoquake.io._schema import numbers
from geoquake.io._text import plain

GAL_PER_G = 980.665

VS30 = numbers("vs30", "avs30 avs vs30_m_s vs30_ms svel 平均s波速度", 30, 4000, _values.quantity("m/s"), (0, 9999))
AMPLIFICATION = numbers("amplification", "arv factor pgv_amplification 増幅率 地盤増幅率", 0.05, 30, unknown=(0, 9999))
PGA_AMPLIFICATION = numbers("pga_amplification", "ara", 0.05, 30, unknown=(0, 9999))

MOTIONS = {
    column.name: column
    for column in (
        numbers("pgv_cms", "pgv 最大速度", 0, 1000, _values.quantity("cm/s|kine")),
        numbers("pga_gal", "pga 最大加速度", 0, 6000, _values.quantity("cm/s2|gal"), (9999,)),
        numbers("jma_intensity", "jma 計測震度", -3, 8, unknown=(9999,)),
        numbers("mmi", "", 1, 12, unknown=(0, 9999)),
    )
}

_UNITS = {
    "pga_gal": {"gal": 1, "cm/s2": 1, "cm/s/s": 1, "m/s2": 100, "m/s/s": 100, "g": GAL_PER_G}
    | dict.fromkeys(("%g", "pctg"), GAL_PER_G / 100),
    "pgv_cms": {"cm/s": 1, "cms": 1, "kine": 1, "m/s": 100, "mm/s": 0.1, "in/s": 2.54},
}


def unit_factor(measure: str, unit: str | None, origin: str) -> float:
    """What turns a motion in the given unit into gal or cm/s."""
    if unit is None or measure not in _UNITS:
        return 1.0
    spelled = plain(unit).replace(" ", "").replace("^", "").replace("**", "").replace("sec", "s")
    if spelled not in _UNITS[measure]:
        raise InputError(f'{origin}: "{unit}" is not a unit of {measure}. Known: {", ".join(_UNITS[measure])}.')
    return _UNITS[measure][spelled]
