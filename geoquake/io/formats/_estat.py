"""The layout of e-Stat's census tables: coded columns, a row of labels, and cells that are kept secret."""

import re
from dataclasses import replace

import pandas as pd

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.io._columns.cells import with_sources, words_in
from geoquake.io._columns.common import PEOPLE
from geoquake.io._layers.source import Raw, Source
from geoquake.io.formats import _messages as messages

# The code of a table, and then three digits for the column.
CODED_COLUMN = re.compile(r"T\d{9}")
# A mesh table names the cell that holds a secret cell's people by its whole code, and a small-area table by less.
SHORTEST_MESH_CODE = 8
# What HTKSYORI says of an area whose figures are kept secret, and added to those of the area in HTKSAKI.
SECRET = "2"
# For a table that has lost its row of labels: the 2015 and 2020 tables of totals, and of ages.
_TOTALS = {"001": "population", "004": "households"}
_AGES = {"001": "population", "017": "age_0_14", "018": "age_15_64", "019": "age_65_plus", "020": "age_75_plus"}
_TABLES = {"T000848": _TOTALS, "T001081": _TOTALS, "T000849": _AGES, "T001082": _AGES}
_LABELS = {key(name): column.name for column in PEOPLE for name in column.names}
_DASH_IS_ZERO = {"-": "0"}


def _shared_with_secret_cells(raw: Raw, columns: dict[str, str], ledger: Ledger) -> dict[str, pd.Series]:
    """Cells of the columns in which a mesh table adds thinly peopled cells to a neighbour, shared out again.

    Such a cell keeps its own population, so the rest is divided by that. ``columns`` has the header of each of
    geoquake's columns.
    """
    code = words_in(raw, "KEY_CODE").astype(str)
    receiver = words_in(raw, "HTKSAKI").astype(str)
    is_secret = (words_in(raw, "HTKSYORI") == SECRET) & (receiver.str.len() >= SHORTEST_MESH_CODE)
    if not is_secret.any() or "population" not in columns:
        return {}
    # A pool is a cell together with the secret cells that are added to it.
    pool = receiver.where(is_secret, code)
    is_pooled = pool.isin(receiver[is_secret])
    texts = {column: words_in(raw, header).astype(str).replace(_DASH_IS_ZERO) for column, header in columns.items()}
    people = pd.to_numeric(texts["population"], errors="coerce")
    share_of_pool = people / people.groupby(pool).transform("sum")
    shared = {}
    for column, cells in texts.items():
        counts = pd.to_numeric(cells, errors="coerce")
        if counts[is_secret].isna().all():
            pool_total = counts.groupby(pool).transform("sum", min_count=1)
            shared[column] = cells.astype(object).mask(is_pooled, pool_total * share_of_pool)
    if shared:
        ledger.assume(messages.AGES_SHARED_OUT(file=raw.origin, cells=Count(is_secret.sum(), messages.MESH_CELL)))
    return shared


def _meaning_by_code(header: str) -> str | None:
    table_code = header[:-3]
    column_code = header[-3:]
    return _TABLES.get(table_code, {}).get(column_code)


def as_estat(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The rows without their labels, and with what each coded column holds, if they are e-Stat's."""
    coded = [header for header in raw.frame.columns if CODED_COLUMN.fullmatch(str(header))]
    if layer not in ("census", "zones") or not coded:
        return raw
    # The row of labels has no area code.
    has_labels = pd.isna(raw.frame.iloc[0, 0])
    if has_labels:
        meanings = {header: _LABELS.get(key(raw.frame[header].iloc[0])) for header in coded}
        raw = replace(raw, frame=raw.frame.iloc[1:].reset_index(drop=True), rows=raw.rows[1:])
    else:
        meanings = {header: _meaning_by_code(header) for header in coded}
    # Of two columns with one label, the first is the total.
    columns = {meaning: header for header, meaning in reversed(meanings.items()) if meaning}

    shared = _shared_with_secret_cells(raw, columns, ledger)
    sources = [Source(column, header, _DASH_IS_ZERO, shared.get(column)) for column, header in columns.items()]
    # Only tables of small areas have HYOSYO, the level of each row.
    if {"KEY_CODE", "HTKSYORI"} <= set(raw.frame.columns) and "HYOSYO" not in raw.frame:
        sources.append(Source("mesh_code", "KEY_CODE"))
    return with_sources(raw, *sources)
