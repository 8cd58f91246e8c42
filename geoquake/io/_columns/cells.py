"""Looking at a publisher's own columns, before any of geoquake's is read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geoquake._arrays import bools
from geoquake._folding import key, plain
from geoquake.io._columns.schema import distinct
from geoquake.io._layers.source import Exclusion, Raw, Source


def column_named(raw: Raw, *names: str) -> str | None:
    """The first of some columns that the rows have, however its name is cased."""
    present = {key(name): name for name in raw.frame.columns if isinstance(name, str)}
    return next((present[key(name)] for name in names if key(name) in present), None)


def words_in(raw: Raw, name: str | None) -> pd.Series:
    """A column's cells as plain text. A blank cell, and every cell of an absent column, is the empty text."""
    found = None if name is None else column_named(raw, name)
    if found is None:
        return pd.Series(pd.Categorical.from_codes(np.zeros(len(raw.frame), dtype=np.int8), [""]))
    codes, texts = distinct(raw.frame[found])
    positions, words = pd.factorize(np.array([*map(plain, texts), ""], dtype=object))
    return pd.Series(pd.Categorical.from_codes(positions[codes], words))


def excluding(raw: Raw, status: str, name: str | None, rows: pd.Series) -> Raw:
    """With some rows left out, because of what the column ``name`` says."""
    if name is None or not rows.any():
        return raw
    return replace(raw, exclusions=(*raw.exclusions, Exclusion(status, column_named(raw, name) or name, bools(rows))))


def implying(raw: Raw, column: str, name: str | None, cells: pd.Series, note: str | None = None) -> Raw:
    """With values for one of geoquake's columns that follow from the column ``name``. Null cells say nothing."""
    if name is None or cells.isna().all():
        return raw
    source = Source(column, column_named(raw, name) or name, cells=cells.astype(object), note=note)
    return with_sources(raw, source)


def with_sources(raw: Raw, *sources: Source) -> Raw:
    return replace(raw, sources=(*raw.sources, *sources))


def yes_where(rows: pd.Series) -> pd.Series:
    """Cells that say yes for some rows, and nothing for the others."""
    return pd.Series(np.where(rows, "yes", np.array(None)))
