"""The layers of cells, stations and boreholes, and the zones' mean shaking."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, floats, group_mean
from geoquake._ledger import Ledger
from geoquake.hazard._borehole_points import borehole_layer
from geoquake.hazard._boreholes import Logs
from geoquake.hazard._field import MEASURES, presented
from geoquake.hazard._stations import station_totals
from geoquake.subjects._core.city import City, District, Placement
from geoquake.subjects._core.inputs import Inputs
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, declared
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Subject
from geoquake.subjects.shaking import _outputs as outputs
from geoquake.subjects.shaking._exposure import add_people_by_intensity
from geoquake.subjects.shaking._publishing import PUBLISHING
from geoquake.subjects.shaking._signs import SIGNS

_WITH_EXTREMES = ["jma_intensity", "pgv_cms", "pga_gal"]


def _counted_places(city: City) -> BoolArray:
    """Which of all the points that are shaken are in the place. A cell goes by its centre."""
    area = city.area
    lon = area.places.lon
    lat = area.places.lat
    if not city.margin.exists:
        return np.ones(len(lon), dtype=bool)
    counted = city.counts_at(*city.plane.xy(lon, lat))
    of_zones = area.parts["zones"]
    counted[of_zones] = city.margin.counts(city.zone_points.owner)

    cells = area.parts["cells"]
    if not counted[cells].any():
        # A place too small to hold a centre has the cells that it lies in.
        keys = area.grid.keys(lon[of_zones], lat[of_zones])
        counted[cells] = np.isin(area.keys, keys[counted[of_zones]])
    return counted


def _cell_layer(run: Run, counted: BoolArray) -> gpd.GeoDataFrame:
    area = run.city.area
    cells = presented(run.shaking_of("cells"))
    if area.grid.level is not None:
        cells.insert(0, "mesh_code", area.grid.codes(area.keys))
    if "liquefaction" not in cells:
        # The column is always there, before the status.
        cells.insert(len(cells.columns) - 1, "liquefaction", pd.Series(np.nan, cells.index, "str"))
    for name, values in run.city.margin.column(counted[area.parts["cells"]]).items():
        cells.insert(len(cells.columns) - 1, name, values)
    return gpd.GeoDataFrame(cells, geometry=area.grid.polygons(area.keys, run.city.crs), crs=run.city.crs)


def _add_zone_means(run: Run) -> None:
    at_points = run.shaking_of("zones")
    for name in (*MEASURES, "p_liquefaction"):
        if name in at_points:
            run.zones[name] = group_mean(run.city.zone_points.owner, at_points[name], run.city.zone_count)
    run.zone_gaps["no shaking data"] = np.isnan(run.zones["pgv_cms"])


def _add_totals(run: Run, counted: BoolArray) -> None:
    quantities = run.city.quantities
    at_places = run.shaking.loc[counted, _WITH_EXTREMES].agg(["min", "max"])
    extremes = pd.concat([at_places, *run.extremes_elsewhere])
    for name in _WITH_EXTREMES:
        run.total(quantities[f"{name}_min"], extremes[name].min())
        run.total(quantities[f"{name}_max"], extremes[name].max())

    cells = run.shaking_of("cells")[counted[run.city.area.parts["cells"]]]
    unshaken = cells["pgv_cms"].isna().sum()
    if unshaken:
        run.total(outputs.CELLS_NOT_ASSESSED, unshaken)
    if "liquefaction" not in cells:
        return
    degrees = cells["liquefaction"].dropna()
    run.total(outputs.LIQUEFACTION_TOTAL, (degrees == "total").mean())
    run.total(outputs.LIQUEFACTION_PARTIAL, (degrees == "partial").mean())
    if len(degrees) < len(cells):
        run.total(outputs.LIQUEFACTION_NOT_ASSESSED, len(cells) - len(degrees))


def _add_stations(run: Run) -> None:
    correction = run.event.correction
    if correction is None:
        return
    run.layers["stations"] = correction.layer.with_results(correction.columns, run.city.crs)
    for name, value in station_totals(correction).items():
        run.total(run.city.quantities[name], value)


def _add_boreholes(run: Run, logs: Logs, counted: BoolArray) -> None:
    shaking = presented(run.shaking_of("boreholes"))
    columns: Columns = {name: shaking[name].array for name in ("base_map", "pga_gal") if name in shaking}
    columns |= run.city.margin.column(counted[run.city.area.parts["boreholes"]])
    figures = {
        "pl": logs.pl(floats(shaking["pga_gal"])[:, np.newaxis], run.ledger)[:, 0],
        "partial_pga_gal": logs.pga_at_pl(logs.settings.partial_pl, run.ledger),
        "total_pga_gal": logs.pga_at_pl(logs.settings.total_pl, run.ledger),
    }
    # A fault in the log comes before any lack of shaking.
    status = logs.holes["status"].where(logs.holes["status"] != "ok", shaking["status"])
    run.layers["boreholes"] = borehole_layer(logs, {**columns, **figures, "status": status}, run.city.crs)
    run.layers["soil_names"] = logs.soil_names.copy()
    if run.city.inputs.thresholds is not None:
        run.layers["thresholds"] = run.city.inputs.thresholds


class ShakingSubject(Subject[Inputs]):
    """Every study has it. It has nothing to prepare, so its state is the study's inputs."""

    name = "shaking"
    layers = declared(outputs, LayerSpec)
    quantities = (*declared(outputs, Quantity), *outputs.PEOPLE_BY_CLASS)
    publishing = PUBLISHING
    signs = SIGNS

    def prepare(self, district: District, ledger: Ledger) -> Inputs:
        return district.inputs

    def placement(self, state: Inputs, district: District) -> Placement:
        if state.logs is None:
            return Placement()
        return Placement({"boreholes": district.plane.xy(*state.logs.positions())})

    def assess(self, state: Inputs, run: Run) -> None:
        counted = _counted_places(run.city)
        run.layers["shaking"] = _cell_layer(run, counted)
        if run.city.zones is not None:
            _add_zone_means(run)
            add_people_by_intensity(run, run.city.zones)
        _add_totals(run, counted)
        _add_stations(run)
        if state.logs is not None:
            _add_boreholes(run, state.logs, counted)


SHAKING = ShakingSubject()
