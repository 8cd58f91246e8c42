"""From lines as they were drawn to links between numbered nodes."""

from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, IntArray, ObjectArray, bools, floats, group_first, take
from geoquake._ledger import Fact, Ledger, counted
from geoquake._notes.messages import rows_not_assessed
from geoquake._settings import NonNegative, Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, move
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._graphs.noding import extend_loose_ends, split_at_junctions
from geoquake.io._layers.layer import Loaded, has_ranges
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.defaults import Defaults, estimated_column
from geoquake.subjects.streets._widths import drawn_widths, street_widths

# A traveller who needs more than this is in a vehicle.
_ON_FOOT_M = 2.0


class StreetLayer(Layer):
    """A `Layer` of streets, with how its lines join.

    Attributes
    ----------
    junctions
        ``"vertices"``: lines join only where they share a vertex or one ends on another, as in OpenStreetMap.
        ``"crossings"``: they also join wherever they cross on one level. The default is the first for
        OpenStreetMap data and the second for anything else. A graph keeps its own nodes.
    snap_m
        Ends this near to each other, or to a line, are joined.
    loose_end_m
        A street that stops on the surface of another, but short of its centreline by at most this, is joined
        to it. 0 turns that off.
    """

    junctions: Literal["vertices", "crossings"] | None = None
    snap_m: Positive = 0.2
    loose_end_m: NonNegative = 3.0


def _cut(
    layer: Loaded, shapes: ObjectArray, spec: StreetLayer, defaults: Defaults, ledger: Ledger
) -> tuple[IntArray, ObjectArray, ObjectArray, ObjectArray]:
    """Each link's input row, line, and start and end node."""
    if layer.raw.nodes is not None:
        row = np.flatnonzero(shapely.length(shapes) > 0)
        return row, shapes[row], *(layer.raw.nodes[end].to_numpy()[row] for end in ("start", "end"))
    values = layer.values
    parts, row = shapely.get_parts(shapes, return_index=True)
    parts, row = parts[shapely.length(parts) > 0], row[shapely.length(parts) > 0]
    implied = values["bridge"].fillna(0).clip(0, 1) - values["tunnel"].fillna(0).clip(0, 1)
    level = floats(values["road_level"].where(values["road_level"].fillna(0) != 0, implied))[row]
    reach = np.minimum(drawn_widths(values, defaults, ledger.fork())[row] / 2, spec.loose_end_m)
    parts, extended = extend_loose_ends(parts, level, reach, spec.snap_m)
    if extended:
        ledger.assume(
            f"{layer.raw.origin}: a street stops on another, short of its centreline, at "
            f"{counted(extended, 'place')}. They were joined (loose_end_m)."
        )
    junctions = spec.junctions or ("vertices" if layer.raw.joins_at_vertices else "crossings")
    links = split_at_junctions(parts, level, junctions == "crossings", spec.snap_m)
    if links.crossings_added:
        ledger.assume(
            f"{layer.raw.origin}: lines cross with no shared vertex at {counted(links.crossings_added, 'place')}, "
            'taken as junctions. Mark flyovers with a bridge or road_level column, or set junctions = "vertices".'
        )
    return row[links.source], links.geometry, links.start, links.end


def _padded(values: ObjectArray, extra: int) -> Any:
    """Values for the links, followed by nulls for the rows that gave no link."""
    if not extra:
        return values
    series = pd.Series(values)
    nullable = series.astype({"i": "Int64", "b": "boolean"}.get(values.dtype.kind, series.dtype))
    return nullable.reindex(range(len(values) + extra))


def _from_surfaces(layer: Loaded, shapes: ObjectArray, plane: Plane, crs: Any, ledger: Ledger) -> gpd.GeoDataFrame:
    """Centrelines, each with the attributes of the polygon at its middle."""
    from geoquake.geo._centrelines.centrelines import centrelines

    if (found := centrelines(shapes[~shapely.is_missing(shapes)])) is None:
        raise InputError(f"{layer.raw.origin}: no polygon is shaped like a road. Is its CRS right?")
    order = np.lexsort(
        (
            np.round(shapely.length(found.geometry), 3),
            np.maximum(found.start, found.end),
            np.minimum(found.start, found.end),
        )
    )
    lines, start, end, width = (part[order] for part in found)
    link, polygon = shapely.STRtree(shapes).query_nearest(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    rows = polygon[group_first(link, len(lines), np.round(shapely.area(shapes[polygon]), 2))]
    ledger.assume(
        f"{layer.raw.origin}: {counted(len(lines), 'link')} drawn along the middle of "
        f"{counted(len(shapes), 'road polygon')}, "
        "which are taken to be on one level. Widths are measured from edge to edge."
    )
    ledger.record(Fact(layer.name, layer.raw.origin, "used", "geometry", "width_m", len(lines), "from edge to edge"))
    own = {
        "from_node": start,
        "to_node": end,
        "length_m": plane.length_m(lines),
        "width_m": width,
        "carriageway_width_m": np.nan,
    }
    columns = {
        "link_id": np.arange(len(lines)),
        **layer.values.iloc[rows].assign(oneway=np.nan),
        **own,
        "estimated": "",
        "status": "ok",
    }
    return layer.with_results(columns, crs, rows, plane.unproject(lines, crs))


def _note_left_out(layer: Loaded, reason: str, rows: BoolArray, ledger: Ledger) -> None:
    if rows.any():
        origin = layer.raw.origin
        first = layer.raw.rows[np.argmax(rows)]
        ledger.record(Fact(layer.name, origin, "left_out", rows=int(rows.sum()), note=reason))
        ledger.warn(rows_not_assessed(origin, reason, rows.sum(), first))


def _at_grade(layer: Loaded, surface: BoolArray, ledger: Ledger) -> BoolArray:
    """The road polygons to draw centrelines through. All of those meet wherever they touch."""
    values = layer.values
    passes_by = bools(values["road_level"].fillna(0) != 0) & surface
    # A study of highways is about its viaducts too, and a layer of nothing else has nothing to pass by.
    if layer.name == "highways" or passes_by.sum() == surface.sum():
        passes_by = np.zeros_like(surface)
    _note_left_out(layer, "above or below the other roads", passes_by, ledger)
    off_grade = (values[["bridge", "tunnel", "road_level"]].fillna(0) != 0).any(axis="columns")
    kept = (bools(off_grade) & surface & ~passes_by).sum()
    if kept:
        ledger.warn(
            f"{layer.raw.origin}: bridges, tunnels and underpasses are taken to meet every road that they cross: "
            f"{counted(kept, 'road polygon')}. Set road_level to leave one out."
        )
    return ~passes_by


def build_links(
    layer: Loaded,
    spec: StreetLayer,
    plane: Plane,
    defaults: Defaults,
    crs: Any,
    ledger: Ledger,
    footprints: Footprints | None = None,
) -> gpd.GeoDataFrame:
    """A row per link, followed by the input rows that gave none, each with a status that says why.

    ``footprints`` on the plane help to estimate widths.
    """
    shapes, status = layer.on(plane), layer.status.copy()
    surface = shapely.get_dimensions(shapes) == 2
    if 2 * surface.sum() > (status == "ok").sum():
        _note_left_out(layer, "not a polygon", ~surface & (status == "ok"), ledger)
        surface &= _at_grade(layer, surface, ledger)
        return _from_surfaces(layer, np.where(surface, shapes, np.array(None)), plane, crs, ledger)
    _note_left_out(layer, "not a line", surface, ledger)
    shapes[surface], status[surface] = None, "not a line"
    if not (shapely.length(shapes) > 4 * spec.snap_m).any():
        raise InputError(f"{layer.raw.origin}: no row is a street longer than {4 * spec.snap_m:g} m. Is its CRS right?")
    row, lines, start, end = _cut(layer, shapes, spec, defaults, ledger)
    length = plane.length_m(lines)
    ends = pd.factorize(np.append(start, end), sort=start.dtype != object)[0].reshape(2, -1)
    order = np.lexsort((np.round(length, 3), ends.max(axis=0), ends.min(axis=0)))
    row, lines, start, end, length = row[order], lines[order], start[order], end[order], length[order]

    values = layer.values.iloc[row].reset_index(drop=True)
    width, carriageway, guessed = street_widths(values, lines, footprints, defaults, ledger)
    guessed |= (layer.estimated_before("width_m") | layer.implied("width_m"))[row]
    if has_ranges(layer, "width_m"):
        ledger.assume("A street width that is given as a range is taken at its midpoint.")
    left_out = np.flatnonzero(np.bincount(row, minlength=len(shapes)) == 0)
    status[left_out[status[left_out] == "ok"]] = "too short"
    too_short = int((status == "too short").sum())
    if too_short:
        ledger.record(Fact(layer.name, layer.raw.origin, "left_out", rows=too_short, note="too short"))
    rows = np.append(row, left_out)
    own = {"from_node": start, "to_node": end, "length_m": length, "width_m": width, "carriageway_width_m": carriageway}
    columns = {
        "link_id": np.arange(len(rows)),
        **layer.values.iloc[rows],
        **{name: _padded(column, len(left_out)) for name, column in own.items()},
        "estimated": estimated_column({"width_m": np.append(guessed, np.zeros(len(left_out), dtype=bool))}),
        "status": take(status, rows, None),
    }
    as_drawn = move(layer.frame.geometry.to_numpy()[left_out], layer.frame.crs, crs)
    return layer.with_results(columns, crs, rows, np.append(plane.unproject(lines, crs), as_drawn))


def warn_of_footways(links: gpd.GeoDataFrame, required_width_m: float, ledger: Ledger) -> None:
    """Only width decides who passes, so say where a vehicle is sent up steps."""
    wide_steps = (links["road_class"] == "steps") & (links["width_m"] >= required_width_m)
    if required_width_m > _ON_FOOT_M and wide_steps.any():
        ledger.warn(
            f"Steps that are {required_width_m:g} m wide or more count as passable: "
            f"{counted(wide_steps.sum(), 'link')}. For a vehicle, remove them from the streets."
        )
