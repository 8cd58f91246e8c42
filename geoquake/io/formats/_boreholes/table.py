"""Borehole logs as one table, with a row for each layer."""

from dataclasses import replace

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.conversion import as_text
from geoquake.io._columns.quantities import GROUNDWATER
from geoquake.io._columns.schema import Column, Schema, numbers
from geoquake.io._columns.values import flag, length_m, number, quantity
from geoquake.io._layers.layer import Loaded, load
from geoquake.io._layers.source import Layer, existing
from geoquake.io.formats._boreholes.collection import read_borehole_xml
from geoquake.io.formats._boreholes.log import MAX_DEPTH_M
from geoquake.io.formats._boreholes.readings import scaled_n_value
from geoquake.io.formats._boreholes.soils import SOILS, soil


def _blows(text: str) -> float:
    """An N value, which may be written as blows over centimetres, or as 自沈 where the rod sank by itself.

    >>> _blows("50/15"), _blows("自沈"), _blows(">50")
    (100.0, 0.0, 50.0)
    """
    blows, _, driven_cm = text.removeprefix(">").removesuffix("以上").partition("/")
    count = 0.0 if blows.endswith("自沈") else number(blows)
    return scaled_n_value(count, number(driven_cm)) if driven_cm else count


def _plasticity_index(text: str) -> float:
    """NP stands for non-plastic."""
    return 0 if text == "np" else number(text)


BOREHOLES = Schema(
    "boreholes",
    ("point",),
    (
        Column("borehole_id", "borehole hole boring id ボーリング名 孔名 孔番 ボーリング番号"),
        Column("name"),
        GROUNDWATER,
        numbers("depth_m", "depth 深度 深さ 深度m", 0, MAX_DEPTH_M, length_m),
        numbers("top_m", "top 上端深度 上端", 0, MAX_DEPTH_M, length_m),
        numbers("bottom_m", "bottom 下端深度 下端", 0, MAX_DEPTH_M, length_m),
        numbers("n_value", "n N値 spt spt_n", 0, 1500, _blows, (9999,)),
        Column("soil", "土質 土質名 土質区分 soil_type", soil, expected=f"Known: {', '.join(SOILS)}."),
        numbers("fines_pct", "fines fc 細粒分含有率", 0, 100, quantity("%"), (9999,)),
        numbers("d50_mm", "d50 平均粒径", 1e-5, 1000, quantity("mm"), (0, 9999)),
        numbers("d10_mm", "d10 10%粒径", 1e-6, 1000, quantity("mm"), (0, 9999)),
        numbers("plasticity_index", "ip 塑性指数", 0, 500, _plasticity_index),
        numbers("unit_weight_kn_m3", "unit_weight 単位体積重量", 10, 30, unknown=(0, 9999)),
        Column("alluvium", "沖積層", flag, (0, 1)),
    ),
)
_FROM_XML = replace(BOREHOLES, columns=(*BOREHOLES.columns, Column("soil_name"), Column("log_status"), Column("note")))
# What a table must have, by its name in the error, and the columns of which any one gives it.
_NEEDS = {
    "borehole_id": ("borehole_id",),
    "depth_m": ("depth_m", "bottom_m"),
    "n_value": ("n_value",),
    "soil or fines_pct": ("soil", "fines_pct"),
}


def _soil_names(layer: Loaded) -> pd.Series:
    """The soil of each row of a table as it was written."""
    names = pd.Series(None, layer.values.index, dtype=object)
    for source in layer.sources["soil"]:
        written = layer.frame[source].reset_index(drop=True).map(as_text, na_action="ignore")
        names = names.where(names.notna(), written)
    return names


def _check_table(layer: Loaded) -> None:
    origin = layer.raw.origin
    absent = [need for need, columns in _NEEDS.items() if not any(layer.sources.get(name) for name in columns)]
    if absent:
        raise InputError(f"{origin} has no column {', '.join(absent)}. Name yours under [boreholes] columns.")
    values = layer.values
    faults = {
        "has no borehole_id": values["borehole_id"].isna(),
        "has no depth": values["depth_m"].isna() & values["bottom_m"].isna(),
        "has a top_m that is not above its bottom_m": values["top_m"] >= values["bottom_m"],
        "repeats a depth of its borehole": values.duplicated(["borehole_id", "depth_m", "bottom_m"]),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{origin}, row {layer.raw.rows[rows.argmax()]} {fault}.")


def read_boreholes(spec: Layer, ledger: Ledger) -> Loaded:
    """The layers in a table or in XML, each with its ``soil_name`` as written and the ``log_status`` of its hole."""
    if spec.path is not None:
        ledger.note_file(existing(spec.path))
        from_xml = read_borehole_xml(spec.path, spec.encoding, ledger, spec.values.get("soil", {}))
        if from_xml is not None:
            return load(spec, _FROM_XML, ledger, from_xml)
    layer = load(spec, BOREHOLES, ledger)
    _check_table(layer)
    return replace(layer, values=layer.values.assign(soil_name=_soil_names(layer), log_status="ok"))
