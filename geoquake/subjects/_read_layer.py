"""Reading one layer by itself."""

from typing import Any

import geopandas as gpd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._layers.layer import load
from geoquake.subjects._list import all_schemas


def read_layer(source: Any, kind: str, *, ledger: Ledger | None = None) -> gpd.GeoDataFrame:
    """Read a layer as a study would: the user's rows, with geoquake's columns and a ``status`` added.

    ``source`` is a path, a GeoDataFrame or a `Layer`, and ``kind`` its section of the study file, such as buildings.
    Nothing is estimated: what the file lacks stays null.
    """
    if kind not in all_schemas():
        raise InputError(f'There is no kind of layer "{kind}". {suggestion(kind, all_schemas())}')
    layer = load(source, all_schemas()[kind], ensure_ledger(ledger))
    return layer.with_results({**layer.values, "status": layer.status})
