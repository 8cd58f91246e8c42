"""The zones' sums, added up by municipality."""

import numpy as np
import pandas as pd

from geoquake.study._draft import Draft
from geoquake.subjects._core.sums import SUMS


def add_municipalities(draft: Draft) -> None:
    """Join them to the table of household contents, which goes by each building's own municipality."""
    zones = draft.prepared.zones
    if zones is None or "collapsed" not in draft.zones or zones.table["municipality"].isna().all():
        return
    contents = draft.layers.get("municipalities", pd.DataFrame({"municipality": []}, dtype="str"))
    contents = contents.set_index("municipality")
    names = [name for name in ("buildings", "buildings_not_assessed", *SUMS) if name in draft.zones]
    by_zone = pd.DataFrame({name: draft.zones[name] for name in names if name not in contents})
    sums = by_zone.groupby(zones.table["municipality"].to_numpy()).sum(min_count=1)
    table = sums.join(contents, how="outer")
    prices = {name: column for name, column in draft.price_columns(len(table)).items() if name not in table}
    status = np.where(table["collapsed"].isna(), "no building assessed", "ok")
    draft.layers["municipalities"] = table.assign(**prices, status=status).rename_axis("municipality").reset_index()
