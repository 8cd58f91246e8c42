"""Whether a study's layers and maps are all of one place."""

from collections.abc import Iterator, Sequence

import shapely

from geoquake.geo._coordinates.projection import LONLAT, box_around, move_points, wrap
from geoquake.io._layers.layer import Loaded
from geoquake.io._maps.maps import Map
from geoquake.subjects._core.area import Box, no_overlap

# About 1 km: layers this near each other still belong to one study.
_SLACK_DEG = 0.01


def _are_apart(box: Box, other: Box) -> bool:
    west, south, east, north = box
    other_west, other_south, other_east, other_north = other
    # Across the date line, the other box is moved by a whole turn to lie nearest.
    middle = (other_west + other_east) / 2
    turn = float(wrap(middle, (west + east) / 2)) - middle
    gaps = (other_west + turn - east, west - other_east - turn, other_south - north, south - other_north)
    # Written so that a box with no finite edges is apart from everything.
    return not max(gaps) <= _SLACK_DEG


def _swapped_box(layer: Loaded) -> Box:
    """Where a layer would lie if its x and y were swapped."""
    west, south, east, north = shapely.total_bounds(layer.geometry)
    return box_around(*move_points([south, north], [west, east], layer.frame.crs, LONLAT))


def _likely_cause(first: Loaded, first_box: Box, second: Loaded, second_box: Box) -> str:
    swapped = []
    if not _are_apart(first_box, _swapped_box(second)):
        swapped.append(second.raw.origin)
    if not _are_apart(second_box, _swapped_box(first)):
        swapped.append(first.raw.origin)
    if not swapped or (len(swapped) == 2 and first.frame.crs != second.frame.crs):
        return ""
    which = swapped[0] if len(swapped) == 1 else "one of them"
    return f"They would if x and y of {which} were swapped: Japanese surveys write X for northing."


def overlap_problems(layers: Sequence[Loaded], maps: Sequence[Map]) -> Iterator[str]:
    """An error for each layer and map that lies apart from the first layer."""
    first = layers[0]
    home = box_around(*first.corners())
    for layer in layers[1:]:
        box = box_around(*layer.corners())
        if _are_apart(home, box):
            yield no_overlap(first.raw.origin, home, layer.raw.origin, box, _likely_cause(first, home, layer, box))
    for given in maps:
        if given.box is not None and _are_apart(home, given.box):
            yield no_overlap(first.raw.origin, home, given.origin, given.box)
