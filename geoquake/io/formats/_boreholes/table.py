"""Borehole logs as one table, with a row for each layer."""

from dataclasses import replace

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.quantities import GROUNDWATER
from geoquake.io._columns.schema import Column, Schema, as_text, numbers
from geoquake.io._layers.layer import Loaded, load
from geoquake.io._layers.source import Layer, existing
from geoquake.io.formats._boreholes.collection import read_borehole_xml
from geoquake.io.formats._boreholes.soils import SOILS, soil


def _blows(text: str) -> float:
    """
    >>> _blows("50/15"), _blows("自沈"), _blows(">50")
    (100.0, 0.0, 50.0)
    """
    blows, _, driven_cm = text.removeprefix(">").removesuffix("以上").partition("/")
    count = 0.0 if blows.endswith("自沈") else _values.number(blows)
    return min(count * 30 / max(_values.number(driven_cm), 0.1), 300) if driven_cm else count


BOREHOLES = Schema(
    "boreholes",
    ("point",),
    (
        Column("borehole_id", "borehole hole boring id ボーリング名 孔名 孔番 ボーリング番号"),
        Column("name"),
        GROUNDWATER,
        numbers("depth_m", "depth 深度 深さ 深度m", 0, 5000, _values.length_m),
        numbers("top_m", "top 上端深度 上端", 0, 5000, _values.length_m),
        numbers("bottom_m", "bottom 下端深度 下端", 0, 5000, _values.length_m),
        numbers("n_value", "n N値 spt spt_n", 0, 1500, _blows, (9999,)),
        Column("soil", "土質 土質名 土質区分 soil_type", soil, expected=f"Known: {', '.join(SOILS)}."),
        numbers("fines_pct", "fines fc 細粒分含有率", 0, 100, _values.quantity("%"), (9999,)),
        numbers("d50_mm", "d50 平均粒径", 1e-5, 1000, _values.quantity("mm"), (0, 9999)),
        numbers("d10_mm", "d10 10%粒径", 1e-6, 1000, _values.quantity("mm"), (0, 9999)),
        numbers("plasticity_index", "ip 塑性指数", 0, 500, lambda text: 0 if text == "np" else _values.number(text)),
        numbers("unit_weight_kn_m3", "unit_weight 単位体積重量", 10, 30, unknown=(0, 9999)),
        Column("alluvium", "沖積層", _values.flag, (0, 1)),
    ),
)
_FROM_XML = replace(BOREHOLES, columns=(*BOREHOLES.columns, Column("soil_name"), Column("log_status"), Column("note")))


def _soil_names(layer: Loaded) -> pd.Series:
    """The soil of each row of a table as it was written."""
    names = pd.Series(None, layer.values.index, dtype=object)
    for source in layer.sources["soil"]:
        written = layer.frame[source].reset_index(drop=True).map(as_text, na_action="ignore")
        names = names.where(names.notna(), written)
    return names


def read_boreholes(spec: Layer, ledger: Ledger) -> Loaded:
    """The layers, each with its ``soil_name`` as written and the ``log_status`` of its borehole."""
    raw = None
    if spec.path is not None:
        ledger.note_file(existing(spec.path))
        raw = read_borehole_xml(spec.path, spec.encoding, ledger, spec.values.get("soil", {}))
    layer = load(spec, BOREHOLES if raw is None else _FROM_XML, ledger, raw)
    values, origin = layer.values, layer.raw.origin
    if raw is None:
        needs = {"borehole_id": ["borehole_id"], "depth_m": ["depth_m", "bottom_m"], "n_value": ["n_value"]}
        needs["soil or fines_pct"] = ["soil", "fines_pct"]
        if absent := [name for name, columns in needs.items() if not any(map(layer.sources.get, columns))]:
            raise InputError(f"{origin} has no column {', '.join(absent)}. Name yours under [boreholes] columns.")
        for fault, rows in {
            "has no borehole_id": values["borehole_id"].isna(),
            "has no depth": values["depth_m"].isna() & values["bottom_m"].isna(),
            "has a top_m that is not above its bottom_m": values["top_m"] >= values["bottom_m"],
            "repeats a depth of its borehole": values.duplicated(["borehole_id", "depth_m", "bottom_m"]),
        }.items():
            if pd.Series(rows).any():
                raise InputError(f"{origin}, row {layer.raw.rows[rows.argmax()]} {fault}.")
        layer = replace(layer, values=values.assign(soil_name=_soil_names(layer), log_status="ok"))
    return layer
