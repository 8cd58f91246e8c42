"""From lines or road polygons, as they were drawn, to links between numbered nodes."""

from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats, group_first, ints, take
from geoquake._ledger import Fact, Ledger
from geoquake._notes import Count
from geoquake._notes.messages import PLACE, rows_not_assessed
from geoquake._settings import NonNegative, Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, move
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._graphs.noding import extend_loose_ends, split_at_junctions
from geoquake.io._layers.layer import Loaded, has_ranges
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.defaults import Defaults, estimated_column
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._network.widths import drawn_widths, street_widths

# A traveller who needs more than this is in a vehicle.
_ON_FOOT_M = 2.0
# A layer with no line longer than this many times ``snap_m`` would be snapped to nothing.
_FEWEST_SNAPS = 4


class StreetLayer(Layer):
    """The ``[streets]`` section: a `~geoquake.Layer` of centrelines or road polygons, with how its lines join.

    Parameters
    ----------
    junctions
        With ``"vertices"``, lines join only where they share a vertex or one ends on another, as in OpenStreetMap.
        With ``"crossings"``, they also join wherever they cross on one level. The default is the first for
        OpenStreetMap data and the second for anything else. A networkx graph keeps its own nodes.
    snap_m
        Ends that are this near to each other, or to a line, are joined. In m; 0.2 by default.
    loose_end_m
        A street that stops on the surface of another, but short of its centreline by at most this, is joined to it.
        In m; 3 by default. 0 turns this off.
    """

    junctions: Literal["vertices", "crossings"] | None = None
    snap_m: Positive = 0.2
    loose_end_m: NonNegative = 3.0


class _Pieces(NamedTuple):
    """Lines cut at their junctions: each piece's input row, its line on the plane, and the ids of its nodes."""

    row: IntArray
    line: ObjectArray
    start: ObjectArray
    end: ObjectArray


def _link_order(start: IntArray, end: IntArray, length_m: FloatArray) -> IntArray:
    """Links by their nodes and then by length, so that the order of the input's rows does not change their ids."""
    return ints(np.lexsort((np.round(length_m, 3), np.maximum(start, end), np.minimum(start, end))))


def _note_left_out(layer: Loaded, reason: str, rows: BoolArray, ledger: Ledger) -> None:
    if rows.any():
        origin = layer.raw.origin
        first = layer.raw.rows[np.argmax(rows)]
        ledger.record(Fact(layer.name, origin, "left_out", rows=int(rows.sum()), note=reason))
        ledger.warn(rows_not_assessed(origin, reason, rows.sum(), first))


def _row_levels(values: pd.DataFrame) -> FloatArray:
    """Each row's ``road_level``. Where that is 0 or unknown, a bridge is on level 1 and a tunnel on level -1."""
    implied = values["bridge"].fillna(0).clip(0, 1) - values["tunnel"].fillna(0).clip(0, 1)
    is_given = values["road_level"].fillna(0) != 0
    return floats(values["road_level"].where(is_given, implied))


def _cut(layer: Loaded, shapes: ObjectArray, settings: StreetLayer, defaults: Defaults, ledger: Ledger) -> _Pieces:
    """Cut a layer's lines at their junctions. A graph's edges are links already."""
    nodes = layer.raw.nodes
    if nodes is not None:
        row = np.flatnonzero(shapely.length(shapes) > 0)
        return _Pieces(row, shapes[row], nodes["start"].to_numpy()[row], nodes["end"].to_numpy()[row])

    parts, row = shapely.get_parts(shapes, return_index=True)
    has_length = shapely.length(parts) > 0
    parts = parts[has_length]
    row = row[has_length]
    level = _row_levels(layer.values)[row]

    # The notes on widths are made later, when they can count links rather than rows.
    half_width_m = drawn_widths(layer.values, defaults, ledger.fork())[row] / 2
    reach_m = np.minimum(half_width_m, settings.loose_end_m)
    parts, extended = extend_loose_ends(parts, level, reach_m, settings.snap_m)
    if extended:
        ledger.assume(messages.LOOSE_ENDS_JOINED(file=layer.raw.origin, places=Count(extended, PLACE)))

    junctions = settings.junctions or ("vertices" if layer.raw.joins_at_vertices else "crossings")
    links = split_at_junctions(parts, level, junctions == "crossings", settings.snap_m)
    if links.crossings_added:
        ledger.assume(messages.CROSSINGS_JOINED(file=layer.raw.origin, places=Count(links.crossings_added, PLACE)))
    return _Pieces(row[links.source], links.geometry, links.start, links.end)


def _in_order(pieces: _Pieces, plane: Plane) -> tuple[_Pieces, FloatArray]:
    """The pieces in the order of their link ids, and their lengths in m."""
    length_m = plane.length_m(pieces.line)
    # The ids of a user's graph can be of mixed types, which cannot be sorted.
    node, _ = pd.factorize(np.append(pieces.start, pieces.end), sort=pieces.start.dtype != object)
    start, end = node.reshape(2, -1)
    order = _link_order(start, end, length_m)
    return _Pieces(*(part[order] for part in pieces)), length_m[order]


def _padded(values: ObjectArray, extra: int) -> ObjectArray | pd.Series:
    """Values for the links, followed by nulls for the ``extra`` rows that gave no link."""
    if not extra:
        return values
    series: pd.Series = pd.Series(values)
    # Whole numbers and flags need a type that can hold a null.
    if values.dtype.kind == "i":
        series = series.astype("Int64")
    elif values.dtype.kind == "b":
        series = series.astype("boolean")
    return series.reindex(range(len(values) + extra))


def _from_lines(
    layer: Loaded,
    pieces: _Pieces,
    status: ObjectArray,
    plane: Plane,
    footprints: Footprints | None,
    defaults: Defaults,
    crs: Any,
    ledger: Ledger,
) -> gpd.GeoDataFrame:
    """The table of links for the pieces of a layer's lines. ``status`` is per input row."""
    pieces, length_m = _in_order(pieces, plane)
    values = layer.values.iloc[pieces.row].reset_index(drop=True)
    widths = street_widths(values, pieces.line, footprints, defaults, ledger)
    estimated_earlier = layer.estimated_before("width_m") | layer.implied("width_m")
    is_estimate = widths.is_estimate | estimated_earlier[pieces.row]
    if has_ranges(layer, "width_m"):
        ledger.assume(messages.WIDTH_FROM_RANGE())

    gave_no_link = np.bincount(pieces.row, minlength=len(status)) == 0
    is_too_short = gave_no_link & (status == "ok")
    status = np.where(is_too_short, "too short", status)
    if is_too_short.any():
        ledger.record(Fact(layer.name, layer.raw.origin, "left_out", rows=int(is_too_short.sum()), note="too short"))

    left_out = np.flatnonzero(gave_no_link)
    rows = np.append(pieces.row, left_out)
    per_link = {
        "from_node": pieces.start,
        "to_node": pieces.end,
        "length_m": length_m,
        "width_m": widths.whole_m,
        "carriageway_width_m": widths.carriageway_m,
    }
    columns = {
        "link_id": np.arange(len(rows)),
        **layer.values.iloc[rows],
        **{name: _padded(column, len(left_out)) for name, column in per_link.items()},
        "estimated": estimated_column({"width_m": np.append(is_estimate, np.zeros(len(left_out), dtype=bool))}),
        "status": take(status, rows, None),
    }
    as_drawn = move(layer.frame.geometry.to_numpy()[left_out], layer.frame.crs, crs)
    return layer.with_results(columns, crs, rows, np.append(plane.unproject(pieces.line, crs), as_drawn))


def _at_grade(layer: Loaded, is_polygon: BoolArray, ledger: Ledger) -> BoolArray:
    """The road polygons to draw centrelines through. All of those meet wherever they touch."""
    values = layer.values
    passes_by = bools(values["road_level"].fillna(0) != 0) & is_polygon
    # A study of highways is about its viaducts too, and a layer of nothing else has nothing to pass by.
    if layer.name == "highways" or passes_by.sum() == is_polygon.sum():
        passes_by = np.zeros_like(is_polygon)
    _note_left_out(layer, "above or below the other roads", passes_by, ledger)

    is_kept = is_polygon & ~passes_by
    off_grade = (values[["bridge", "tunnel", "road_level"]].fillna(0) != 0).any(axis="columns")
    flattened = (bools(off_grade) & is_kept).sum()
    if flattened:
        polygons = Count(flattened, messages.ROAD_POLYGON)
        ledger.warn(messages.POLYGONS_ON_ONE_LEVEL(file=layer.raw.origin, polygons=polygons))
    return is_kept


def _from_polygons(layer: Loaded, shapes: ObjectArray, plane: Plane, crs: Any, ledger: Ledger) -> gpd.GeoDataFrame:
    """The table of links along the middle of road polygons. Each has the attributes of the polygon at its midpoint."""
    # Few studies have road polygons, so the others do not wait for this import.
    from geoquake.geo._centrelines.centrelines import centrelines

    origin = layer.raw.origin
    drawn = centrelines(shapes[~shapely.is_missing(shapes)])
    if drawn is None:
        raise InputError(f"{origin}: no polygon is shaped like a road. Is its CRS right?")
    order = _link_order(drawn.start, drawn.end, shapely.length(drawn.geometry))
    lines = drawn.geometry[order]

    midpoints = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    link, polygon = shapely.STRtree(shapes).query_nearest(midpoints)
    # Where polygons overlap, the smallest says most about the place.
    area_m2 = np.round(shapely.area(shapes[polygon]), 2)
    rows = polygon[group_first(link, len(lines), area_m2)]

    links = Count(len(lines), messages.LINK)
    polygons = Count(len(shapes), messages.ROAD_POLYGON)
    ledger.assume(messages.LINKS_FROM_POLYGONS(file=origin, links=links, polygons=polygons))
    ledger.record(Fact(layer.name, origin, "used", "geometry", "width_m", len(lines), "from edge to edge"))
    columns = {
        "link_id": np.arange(len(lines)),
        # A polygon has no direction for a one-way rule to follow.
        **layer.values.iloc[rows].assign(oneway=np.nan),
        "from_node": drawn.start[order],
        "to_node": drawn.end[order],
        "length_m": plane.length_m(lines),
        "width_m": drawn.width_m[order],
        "carriageway_width_m": np.nan,
        "estimated": "",
        "status": "ok",
    }
    return layer.with_results(columns, crs, rows, plane.unproject(lines, crs))


def build_links(
    layer: Loaded,
    settings: StreetLayer,
    plane: Plane,
    defaults: Defaults,
    crs: Any,
    ledger: Ledger,
    footprints: Footprints | None = None,
) -> gpd.GeoDataFrame:
    """A layer of roads as a table of links. It is read as road polygons if most of its rows are polygons.

    Parameters
    ----------
    plane
        On which the lines are cut and measured.
    crs
        That of the table.
    footprints
        Buildings on the plane. The gaps between them help to estimate widths.

    Returns
    -------
    A row per link. For a layer of lines, the input rows that gave none follow, each with a status that says why.
    """
    shapes = layer.on(plane)
    is_usable = layer.status == "ok"
    is_polygon = shapely.get_dimensions(shapes) == 2
    if 2 * is_polygon.sum() > is_usable.sum():
        _note_left_out(layer, "not a polygon", is_usable & ~is_polygon, ledger)
        surfaces = np.where(_at_grade(layer, is_polygon, ledger), shapes, np.array(None))
        return _from_polygons(layer, surfaces, plane, crs, ledger)

    _note_left_out(layer, "not a line", is_polygon, ledger)
    shapes[is_polygon] = None
    status = np.where(is_polygon, "not a line", layer.status)
    shortest_m = _FEWEST_SNAPS * settings.snap_m
    if not (shapely.length(shapes) > shortest_m).any():
        raise InputError(f"{layer.raw.origin}: no row is a street longer than {shortest_m:g} m. Is its CRS right?")
    pieces = _cut(layer, shapes, settings, defaults, ledger)
    return _from_lines(layer, pieces, status, plane, footprints, defaults, crs, ledger)


def warn_of_footways(links: gpd.GeoDataFrame, required_width_m: float, ledger: Ledger) -> None:
    """Warn if a vehicle could be sent up a flight of steps, since only width decides who passes."""
    wide_steps = (links["road_class"] == "steps") & (links["width_m"] >= required_width_m)
    if required_width_m > _ON_FOOT_M and wide_steps.any():
        ledger.warn(messages.WIDE_STEPS(width_m=required_width_m, links=Count(wide_steps.sum(), messages.LINK)))
