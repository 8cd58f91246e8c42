"""Which bridges fall, and which links that closes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import BoolArray, FloatArray, bools, floats, ints
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.errors import InputError
from geoquake.models import bridges
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects.streets import _messages as messages

# A year before every design code, for a bridge of unknown age.
_OLDEST_YEAR = 1900.0
_SHOWN_SHAKING = ("pga_gal", "pgv_cms", "jma_intensity", "liquefaction")


def _has_own_curve(values: pd.DataFrame) -> BoolArray:
    return bools(values[["median_pgv_cms", "median_pga_gal"]].notna().any(axis="columns"))


def measures_needed(values: pd.DataFrame) -> list[str]:
    """The measures of shaking that `p_damage` reads for some of these bridges."""
    measures = [name for name in ("pga_gal", "pgv_cms") if values[f"median_{name}"].notna().any()]
    if not _has_own_curve(values).all():
        measures.append("jma_intensity")
    return measures


def p_damage(values: pd.DataFrame, motion: Mapping[str, Any], interpolate: bool, ledger: Ledger) -> dict[str, Any]:
    """Each bridge's chances of damage: by its own fragility curve if it has one, and else by its design code.

    Parameters
    ----------
    values
        The bridges' standard columns.
    motion
        ``jma_intensity``, ``pgv_cms`` and ``pga_gal`` at each bridge.
    interpolate
        As under ``[bridges]``.

    Returns
    -------
    ``p_major``, ``p_minor_or_worse`` and ``estimated``. A bridge's own curve gives only the first.
    """
    has_curve = _has_own_curve(values)
    lacks_beta = has_curve & values["beta"].isna()
    if lacks_beta.any():
        bridge_id = values["bridge_id"][lacks_beta].iloc[0]
        raise InputError(f'The bridge "{bridge_id}" has a median, and needs a beta beside it.')

    by_code = ~has_curve
    year = floats(values["design_year"].fillna(values["year_built"]))
    is_undated = np.isnan(year) & by_code
    if is_undated.any():
        ledger.assume(messages.UNDATED_BRIDGES(bridges=Count(is_undated.sum(), messages.BRIDGE)))

    p_major = np.full(len(values), np.nan)
    p_minor_or_worse = np.full(len(values), np.nan)
    if by_code.any():
        p_major[by_code], p_minor_or_worse[by_code] = ledger.use(bridges.tokyo_2022)(
            jma_intensity=floats(motion["jma_intensity"])[by_code],
            year_built=np.nan_to_num(year, nan=_OLDEST_YEAR)[by_code],
            interpolate=interpolate,
        )

    # A bridge with a curve for each measure takes the worse.
    by_pgv = bridges.lognormal(motion["pgv_cms"], values["median_pgv_cms"], values["beta"])
    by_pga = bridges.lognormal(motion["pga_gal"], values["median_pga_gal"], values["beta"])
    p_major[has_curve] = np.fmax(by_pgv, by_pga)[has_curve]
    return {
        "p_major": p_major,
        "p_minor_or_worse": p_minor_or_worse,
        "estimated": estimated_column({"year_built": is_undated}),
    }


def result_columns(shaking: pd.DataFrame, damage: Mapping[str, Any], status: ArrayLike) -> dict[str, Any]:
    """The columns of the layer of bridges, from the shaking at each and what `p_damage` gives for it."""
    return {
        **{name: shaking[name] for name in _SHOWN_SHAKING if name in shaking},
        **damage,
        # A field report changes p_major, and leaves the estimate beside it.
        "p_major_estimate": damage["p_major"],
        "reported": pd.Series(np.nan, shaking.index, "str"),
        "status": status,
    }


def p_closed_by_bridges(link: ArrayLike, p_major: ArrayLike, link_count: int) -> FloatArray:
    """For each link, the chance that a bridge on or over it has fallen.

    ``link`` and ``p_major`` have an entry for each pair of a link and a bridge that would close it.
    """
    link = ints(link)
    p_major = floats(p_major)
    p_all_stand = np.ones(link_count)
    np.multiply.at(p_all_stand, link, 1 - p_major)
    # One bridge that is down settles it, whatever is unknown of the others.
    p_all_stand[link[p_major == 1]] = 0
    return 1 - p_all_stand
