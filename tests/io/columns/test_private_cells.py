"""What a warning quotes of the user's cells can be taken out of it."""

import pandas as pd

import geoquake as gq
from geoquake._notes import Private
from geoquake.io._columns.schema import numbers, read_columns
from geoquake.io._layers.source import Raw


def test_unusable_cells_are_quoted_only_in_the_private_part_of_their_warning():
    table = pd.DataFrame({"storeys": ["2", "ask Tanaka", "ask Tanaka"]})
    raw = Raw(table, "b.csv", table.index.to_numpy())
    ledger = gq.Ledger()
    read_columns(raw, gq.Layer(data=table), "buildings", (numbers("storeys", "", 1, 9),), True, ledger)

    (warning,) = ledger.warnings
    assert warning == 'b.csv, column "storeys": cannot use "ask Tanaka" in 2 rows (first: row 1). Taken as unknown.'
    public = ledger.notes[warning].rewritten(lambda figure: figure.instead if isinstance(figure, Private) else figure)
    assert public.say("en") == 'b.csv, column "storeys": cannot use some values. Taken as unknown.'
    assert public.say("ja") == "b.csv の列「storeys」: 読めない値を不明としました: 一部の値。"
