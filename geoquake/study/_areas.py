"""The layers that gather every subject's results by area: zones, municipalities and units."""

from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import ObjectArray
from geoquake.study._file import StudySections
from geoquake.subjects._aggregate import aggregate
from geoquake.subjects._core.margin import IN_MARGIN
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sums import NO_BUILDING_ASSESSED, with_promised
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._ranges import municipal_ranges


def _add_municipalities(zones: Zones, run: Run) -> None:
    """The zones' sums by municipality. The margin is left out, since it has only parts of its municipalities.

    A subject may have begun the table with figures that go by each building's own municipality. Those stand.
    """
    municipality = zones.table["municipality"].mask(zones.margin.zones)
    if "collapsed" not in run.zones or municipality.isna().all():
        return
    begun = run.layers.get("municipalities", pd.DataFrame({"municipality": []}, dtype="str")).set_index("municipality")
    quantities = run.city.quantities.values()
    summed = [quantity.name for quantity in quantities if quantity.adds_up or quantity.of_zones == "sum"]
    names = [name for name in ("buildings", "buildings_not_assessed", *summed) if name in run.zones]
    by_zone = pd.DataFrame({name: run.zones[name] for name in names if name not in begun})
    by_municipality = by_zone.groupby(municipality.to_numpy()).sum(min_count=1)
    highest = {one.name: run.zones[one.name] for one in quantities if one.of_zones == "max" and one.name in run.zones}
    if highest:
        by_municipality = by_municipality.join(pd.DataFrame(highest).groupby(municipality.to_numpy()).max())
    table = by_municipality.join(begun, how="outer")
    table = table.assign(**municipal_ranges(table, run))

    prices = {name: column for name, column in run.price_columns(len(table)).items() if name not in table}
    status = np.where(table["collapsed"].isna(), NO_BUILDING_ASSESSED, "ok")
    run.layers["municipalities"] = table.assign(**prices, status=status).rename_axis("municipality").reset_index()


def _zone_status(zones: Zones, run: Run) -> ObjectArray:
    """Why a zone could not be used; or else every reason why it lacks a result, joined by semicolons."""
    reasons = np.full(len(zones), "", dtype=object)
    for reason, rows in run.zone_gaps.items():
        reasons[rows] += f"; {reason}"
    joined = [text.removeprefix("; ") for text in reasons]
    as_read = zones.layer.status
    return np.where((as_read != "ok") | (reasons == ""), as_read, joined)


def add_areas(run: Run) -> None:
    """Add the layers of areas, once nothing more will be added to the zones' columns."""
    city = run.city
    zones = city.zones
    if zones is not None:
        _add_municipalities(zones, run)
        columns = with_promised(zones.columns() | run.zones, "zones", city.quantities.values(), len(zones))
        run.layers["zones"] = zones.layer.with_results(columns | {"status": _zone_status(zones, run)}, city.crs)
    units = city.sections.of(StudySections).output.units
    if units is not None:
        buildings = cast(gpd.GeoDataFrame, run.layers["buildings"])
        if not city.margin.exists:
            # A column of that name is then the user's own, and must leave no building out.
            buildings = buildings.drop(columns=IN_MARGIN, errors="ignore")
        run.layers["units"] = aggregate(buildings, units, ledger=run.ledger).to_crs(city.crs)
