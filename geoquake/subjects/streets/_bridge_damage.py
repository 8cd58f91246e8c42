"""Which bridges fall, and which links that closes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, ints
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.models import bridges
from geoquake.subjects._core.defaults import estimated_column

_OLDEST = 1900.0


def bridge_damage(values: pd.DataFrame, motion: Mapping[str, Any], interpolate: bool, ledger: Ledger) -> dict[str, Any]:
    """By each bridge's own curve where it has one, and else by its design era."""
    own = values[["median_pgv_cms", "median_pga_gal"]].notna().any(axis="columns").to_numpy()
    if (bare := own & values["beta"].isna()).any():
        raise InputError(f'The bridge "{values["bridge_id"][bare].iloc[0]}" has a median, and needs a beta beside it.')
    year = floats(values["design_year"].fillna(values["year_built"]))
    if (undated := np.isnan(year) & ~own).any():
        ledger.assume(f"Design code of {counted(undated.sum(), 'bridge')} with no year: the oldest.")
    major, minor = np.full((2, len(values)), np.nan)
    if not own.all():
        major[~own], minor[~own] = ledger.use(bridges.tokyo_2022)(
            jma_intensity=floats(motion["jma_intensity"])[~own],
            year_built=np.nan_to_num(year, nan=_OLDEST)[~own],
            interpolate=interpolate,
        )
    curves = (
        bridges.lognormal(motion[name], values[f"median_{name}"], values["beta"]) for name in ("pgv_cms", "pga_gal")
    )
    major[own] = np.fmax(*curves)[own]
    return {"p_major": major, "p_minor_or_worse": minor, "estimated": estimated_column({"year_built": undated})}


def p_closed_by_bridges(link: Any, p_major: Any, links: int) -> FloatArray:
    """For each link, the chance that a bridge on or over it has fallen. ``link`` and ``p_major`` come in pairs."""
    link = ints(link)
    stays = np.ones(links)
    np.multiply.at(stays, link, 1 - floats(p_major))
    # One bridge that is down settles it, whatever is unknown of the others.
    stays[link[floats(p_major) == 1]] = 0
    return 1 - stays
