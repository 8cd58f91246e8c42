"""Which section of a study a layer or a table is for, by the signs that the subjects declare."""

import re
from collections.abc import Collection
from typing import TypeVar

import geopandas as gpd
import numpy as np
import shapely

from geoquake._folding import key
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._columns.schema import Shape
from geoquake.subjects._core.signs import FileSign, LayerSign, Sign, TableSign
from geoquake.subjects._list import SUBJECTS

SignT = TypeVar("SignT", LayerSign, TableSign, FileSign)

# The zones and the census belong to no one subject.
_OF_THE_STUDY = (
    # Buildings can have a population too, so their signs come first.
    LayerSign("zones", ("polygon",), ("population",), words="zone|chocho|chome|町丁", rank=4, covers_district=True),
    TableSign("census", ("zone_id", "population"), rank=2),
    # e-Stat heads its columns with codes such as T000848001.
    TableSign("census", ("zone_id",), header=r"t\d{9}", rank=2),
)

_MOST_SHAPES_MEASURED = 5000
_LARGEST_USUAL_BUILDING_M2 = 3000
# Of the perimeter squared to the area. A square has 16, and a strip nine times as long as it is wide has 44.
_SLENDERNESS_OF_ROADS = 45
_LEAST_AREA_M2 = 1e-6


def all_signs(kind: type[SignT]) -> list[SignT]:
    """The signs of one kind, in the order of the list of subjects."""
    of_subjects: list[Sign] = [sign for subject in SUBJECTS for sign in subject.signs]
    return [sign for sign in (*of_subjects, *_OF_THE_STUDY) if isinstance(sign, kind)]


def section_of_table(columns: Collection[str], headers: Collection[str]) -> str | None:
    """The section for a table with no positions, from the ``columns`` that it is known to have and its own headers."""
    for sign in sorted(all_signs(TableSign), key=lambda sign: sign.rank):
        has_columns = all(column in columns for column in sign.columns)
        has_header = not sign.header or any(re.fullmatch(sign.header, key(header)) for header in headers)
        if has_columns and has_header:
            return sign.section
    return None


def _by_shape_alone(frame: gpd.GeoDataFrame, shape: Shape) -> str | None:
    """Lines and slender polygons are streets, small polygons are buildings, and large ones are zones."""
    if shape == "line":
        return "streets"
    if shape == "point" or frame.crs is None:
        return None
    polygons = np.asarray(frame.geometry.dropna())[:_MOST_SHAPES_MEASURED]
    plane = Plane.around(*corners(polygons, frame.crs))
    outlines = plane.project(polygons, frame.crs)
    area_m2 = np.maximum(shapely.area(outlines), _LEAST_AREA_M2)
    slenderness = shapely.length(outlines) ** 2 / area_m2
    if np.median(slenderness) > _SLENDERNESS_OF_ROADS:
        return "streets"
    return "buildings" if np.median(area_m2) < _LARGEST_USUAL_BUILDING_M2 else "zones"


def section_of_layer(frame: gpd.GeoDataFrame, shape: Shape, columns: Collection[str], name: str) -> str | None:
    """The section for a layer, from its usual ``shape``, the ``columns`` that it is known to have, and its name."""
    name = key(name)
    signs = [sign for sign in all_signs(LayerSign) if shape in sign.shapes]
    signs.sort(key=lambda sign: sign.rank)
    for sign in signs:
        if key(sign.section) == name:
            return sign.section
    for sign in signs:
        has_column = any(column in columns for column in sign.columns)
        has_word = bool(sign.words and re.search(sign.words, name))
        if has_column or has_word:
            return sign.section
    return _by_shape_alone(frame, shape)
