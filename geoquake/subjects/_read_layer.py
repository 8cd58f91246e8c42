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

    Nothing is estimated: what the file lacks stays null.

    Parameters
    ----------
    source
        A path, a GeoDataFrame or a `~geoquake.Layer`.
    kind
        Its section of the study file, such as ``"buildings"``.
    ledger
        Takes the assumptions and warnings.

    Returns
    -------
    geopandas.GeoDataFrame
        A row for each of the source's, on the same index.
    """
    schemas = all_schemas()
    if kind not in schemas:
        raise InputError(f'There is no kind of layer "{kind}". {suggestion(kind, schemas)}')
    layer = load(source, schemas[kind], ensure_ledger(ledger))
    columns = {name: layer.values[name] for name in layer.values.columns}
    return layer.with_results(columns | {"status": layer.status})
