"""Looking at a publisher's own columns, before any of geoquake's is read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geoquake._arrays import bools
from geoquake._folding import key, plain
from geoquake.io._columns.conversion import distinct
from geoquake.io._layers.source import Exclusion, Raw, Source


def column_named(raw: Raw, *names: str) -> str | None:
    """The first of some columns that the rows have, however its name is cased."""
    present = {key(name): name for name in raw.frame.columns if isinstance(name, str)}
    return next((present[key(name)] for name in names if key(name) in present), None)


def words_in(raw: Raw, name: str | None) -> pd.Series:
    """A column's cells as plain text. A blank cell, and every cell of an absent column, is the empty text."""
    header = None if name is None else column_named(raw, name)
    if header is None:
        all_blank = np.zeros(len(raw.frame), dtype=np.int8)
        return pd.Series(pd.Categorical.from_codes(all_blank, pd.Index([""])))
    codes, texts = distinct(raw.frame[header])
    # A blank cell has the code -1, and so takes the last text.
    folded = np.array([*map(plain, texts), ""], dtype=object)
    # Texts that differed may be the same once they are folded.
    word_of_text, words = pd.factorize(folded)
    return pd.Series(pd.Categorical.from_codes(word_of_text[codes], pd.Index(words)))


def excluding(raw: Raw, status: str, name: str | None, rows: pd.Series) -> Raw:
    """The layer with some ``rows`` marked to be left out, with a ``status``, for what the column ``name`` says."""
    if name is None or not rows.any():
        return raw
    header = column_named(raw, name) or name
    exclusion = Exclusion(status, header, bools(rows))
    return replace(raw, exclusions=(*raw.exclusions, exclusion))


def implying(raw: Raw, column: str, name: str | None, cells: pd.Series, note: str | None = None) -> Raw:
    """The layer with values for one of geoquake's columns that follow from one of the file's.

    Parameters
    ----------
    column, name
        geoquake's column, and the file's.
    cells
        The value for each row. A null says nothing.
    note
        A remark for the table of how the inputs were read.
    """
    if name is None or cells.isna().all():
        return raw
    header = column_named(raw, name) or name
    return with_sources(raw, Source(column, header, cells=cells.astype(object), note=note))


def with_sources(raw: Raw, *sources: Source) -> Raw:
    """The layer with more of its columns marked as sources of geoquake's."""
    return replace(raw, sources=(*raw.sources, *sources))


def yes_where(rows: pd.Series) -> pd.Series:
    """Cells that say yes for some rows, and nothing for the others."""
    return pd.Series(np.where(rows, "yes", np.array(None)))
