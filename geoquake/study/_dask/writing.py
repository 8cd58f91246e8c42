"""The last step of the workers: each partition's GeoParquet, and its sums by cell and by zone."""

import json
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from geoquake._arrays import floats, ints
from geoquake._ledger import Ledger
from geoquake.io._layers.layer import safe_names
from geoquake.study._dask.column_types import FLOAT, TEXT, ColumnTypes, is_numeric
from geoquake.study._dask.job import Job
from geoquake.study._dask.passes import Plan
from geoquake.study._dask.reading import SPLIT, WKB, split_rows
from geoquake.subjects._core.prices import prices_of
from geoquake.subjects._core.sums import Groups, sum_by
from geoquake.subjects.buildings._on_dask import FIRST_PASS, SECOND_PASS
from geoquake.subjects.buildings._totals import gap_counts

# The subfolders of the GeoParquet, and of the sums.
GEOPARQUET = "buildings"
SUMS = "sums"
_CLOSING_COLUMNS = ("estimated", "status")


class Layout(NamedTuple):
    """The columns that the buildings have in every partition.

    Attributes
    ----------
    given
        The user's.
    types
        geoquake's, in their order. One whose name starts with an underscore can be summed, and is never written.
    prices
        Of those, the ones that state a currency and price year, with that text.
    """

    given: ColumnTypes
    types: ColumnTypes
    prices: dict[str, str]


def layout_of(job: Job, given: ColumnTypes, shown: ColumnTypes, results: ColumnTypes) -> Layout:
    """The layout for the columns that the passes found. ``shown`` and ``results`` are as `FirstPass` has them."""
    prices = {}
    promised = {}
    for quantity in job.quantities:
        if quantity.name in results and quantity.priced_by and quantity.prices_column:
            prices[quantity.prices_column] = prices_of(getattr(job.sections, quantity.priced_by))
        if quantity.name not in results and "buildings" in quantity.always_in:
            promised[quantity.name] = FLOAT
    opening = {name: arrow_type for name, arrow_type in shown.items() if name not in _CLOSING_COLUMNS}
    closing = {name: shown[name] for name in _CLOSING_COLUMNS}
    return Layout(given, opening | results | dict.fromkeys(prices, TEXT) | promised | closing, prices)


def _write_geoparquet(
    job: Job, partition: str, source: pa.Table, layout: Layout, ours: Mapping[str, pa.ChunkedArray]
) -> None:
    written = {name: column for name, column in ours.items() if not name.startswith("_")}
    renamed = safe_names(layout.given, [*written, "geometry"])
    columns = {new: source[name] for new, name in zip(renamed, layout.given, strict=True)} | written

    geometry = {"encoding": "WKB", "geometry_types": [], "crs": job.crs.to_json_dict()}
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    table = pa.table(columns | {"geometry": source[WKB]}, metadata={"geo": json.dumps(geo)})
    texts = [name for name, column in columns.items() if pa.types.is_large_string(column.type)]
    with job.work.writing(f"{GEOPARQUET}/{partition}.parquet") as temporary:
        pyarrow.parquet.write_table(table, temporary, use_dictionary=texts, write_statistics=False)


def write(job: Job, ledger: Ledger, partition: str, layout: Layout, plan: Plan) -> dict[str, float]:
    """On a worker: write a partition's buildings and their sums. Gives its `gap_counts`."""
    work = job.work
    source = split_rows(work, f"{SPLIT}/{partition}", layout.given)
    size = len(source)
    stored: dict[str, pa.ChunkedArray] = {}
    for folder in (FIRST_PASS, SECOND_PASS):
        table = work.gathered(f"{folder}/{partition}")
        stored |= dict(zip(table.schema.names, table.columns, strict=True))
    stored |= {name: pa.repeat(text, size) for name, text in layout.prices.items()}

    ours = {}
    for name, alias in layout.types.items():
        arrow_type = pa.type_for_alias(alias)
        ours[name] = stored[name].cast(arrow_type) if name in stored else pa.nulls(size, arrow_type)
    _write_geoparquet(job, partition, source, layout, ours)

    summed = {name for quantity in job.quantities for name in quantity.adds_up}
    numbers = {
        name: floats(ours[name].to_numpy(zero_copy_only=False))
        for name, alias in layout.types.items()
        if name in summed or is_numeric(alias)
    }
    cell = plan.cells.keys(stored["lon"].to_numpy(), stored["lat"].to_numpy())
    for areas, keys in (("cells", cell), ("zones", stored["zone"].to_numpy())):
        group, distinct = pd.factorize(keys)
        sums = sum_by(job.quantities, Groups(ints(group), len(distinct), numbers))
        work.save(f"{SUMS}/{areas}/{partition}", pd.DataFrame({"key": distinct, **sums}))
        for part in plan.parts:
            part.sum_partition(work, partition, areas, keys, numbers)
    return gap_counts(job.quantities, numbers, np.ones(size))
