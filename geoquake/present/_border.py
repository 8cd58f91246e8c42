"""The line on a map at which the place ends and its margin begins."""

import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from geoquake._notes import Words
from geoquake.present import _painting as painting
from geoquake.present._layers import Layers, spatial_layers
from geoquake.subjects._core.margin import has_margin, rows_in_place

_LABEL = Words("edge of the place", "対象地域の境界")
_COLOUR = "#111111"
_WIDTH_POINTS = 1.2
# A solid dark line is a street that is too narrow.
_DASHES = (0, (4, 2))


def paint_border(ax: Axes, layers: Layers) -> list[tuple[Words, Artist]]:
    """Draw the outline of the place, if the result has a margin, and return what the legend is to show of it."""
    zones = spatial_layers(layers).get("zones")
    if zones is None or not has_margin(layers):
        return []
    shapes = zones.geometry.make_valid().to_numpy()
    place = shapely.union_all(shapes[rows_in_place(zones, layers)])
    rings = shapely.get_rings(shapely.get_parts(place))
    if not len(rings):
        # Zones that are points have no outline.
        return []
    lines = [shapely.get_coordinates(ring) for ring in rings]
    border = LineCollection(lines, colors=_COLOUR, linewidths=_WIDTH_POINTS, linestyles=[_DASHES])
    border.set_zorder(painting.BORDER)
    ax.add_collection(border, autolim=False)
    return [(_LABEL, Line2D([], [], color=_COLOUR, lw=_WIDTH_POINTS, linestyle=_DASHES))]
