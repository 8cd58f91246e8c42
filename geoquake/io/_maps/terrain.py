"""Maps of elevation, and of landform in the codes of the Geospatial Information Authority of Japan (GSI)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.conversion import as_text
from geoquake.io._columns.schema import Column, numbers
from geoquake.io._columns.values import length_m, number
from geoquake.io._layers.source import existing
from geoquake.io._maps import messages
from geoquake.io._maps.bands import choose_band
from geoquake.io._maps.composite import read_class_map
from geoquake.io._maps.maps import Map, MapLayer, read_map
from geoquake.io._maps.raster import is_raster
from geoquake.io.formats import _jshis

# Codes of one digit are of GSI's zoom levels 5 to 8, those of two are of 9 to 13, and the rest of 14 to 16.
GSI_CODES = {
    "mountain": (11, 12, 13, 10101, 11201, 11202, 11203, 11204, 1010101),
    "mountain_or_hill": (1,),
    "hill": (21,),
    "volcano": (3, 31, 32),
    "volcanic_hill": (33,),
    "volcanic_footslope": (34,),
    "cliff": (10202, 10204, 2010201),
    "landslide": (10205, 10206),
    "footslope": (10401, 10402, 10403, 10404, 10406, 10407, 3010101),
    "terrace": (4, 41, *range(10301, 10309), 10310, 10312, 10314, 10508, 2010101),
    "fan": (10501, 10502, 3020101),
    "cut_land": (11001, 11002, 11003, 11009, 11011, 4010301),
    "shallow_valley": (10601, 2010301),
    "lowland": (5, 51),
    "flood_plain": (10701, 10702, 10705, 3030101),
    "back_marsh": (10703, 10804, 3030201),
    "natural_levee": (10503, 3040101),
    "raised_river": (10506, 10507, 10801),
    "bar_dune": (6, 61, 10504, 10505, 10512, 3050101),
    "former_channel": (10704, 3040201, 3040202, 3040301),
    "riverbed_beach": (10802, 10803, 10807, 10808),
    "polder": (11008, 4010101),
    "fill": (11004, 11005, 11006, 11007, 11014, 4010201),
    "former_water": (10904, 5010301),
    "water": (7, 71, 10805, 10806, 10901, 10903, 5010201),
}
# GSI's placeholders, and 11010 for ground that was being worked on, say nothing of the landform.
_UNMAPPED = (0, *range(100, 106), 9999, 11010, 999999)
_GROUP_OF = {code: group for group, codes in GSI_CODES.items() for code in codes} | dict.fromkeys(_UNMAPPED)
_JSHIS_CURE = "J-SHIS's 24 landforms, by code or by name, go under [ground] landform."
_COARSEST_PIXEL_M = 400
_PROBES_EACH_WAY = 8


def _group(text: str) -> str | None:
    """The group of a landform code; None for one that says nothing.

    >>> _group("10301"), _group("51.0"), _group("0")
    ('terrace', 'lowland', None)
    """
    code = number(text)
    if code not in _GROUP_OF:
        raise ValueError(text)
    return _GROUP_OF[int(code)]


_CODE = Column(
    "code",
    "gsi_code landform",
    _group,
    expected=f"Expected one of GSI's landform codes, such as 4, 41 or 10301, or 0 for unmapped. {_JSHIS_CURE}",
)
_ELEVATION = replace(
    numbers("elevation", "elevation_m height_m dem 標高", -500, 9000, length_m),
    expected="Expected metres above the sea, from -500 to 9000.",
)


def holds_gsi_codes(frame: pd.DataFrame) -> bool:
    """Whether a layer is laid out as GSI's are: one property, ``code``, with nothing in it but their codes."""
    if set(frame.columns) - {"geometry"} != {"code"}:
        return False
    codes = pd.to_numeric(frame["code"], errors="coerce")
    return bool(codes.isin(list(_GROUP_OF)).all())


def _is_raster(source: MapLayer) -> bool:
    return source.path is not None and is_raster(source.path)


def _probe(raster_map: Map, ledger: Ledger) -> None:
    """Read a few pixels from all over a raster, so that the wrong file is refused before a study runs."""
    west, south, east, north = raster_map.extent
    share = (np.arange(_PROBES_EACH_WAY) + 0.5) / _PROBES_EACH_WAY
    lon, lat = np.meshgrid(west + share * (east - west), south + share * (north - south))
    raster_map.at(lon.ravel(), lat.ravel(), ledger)


def read_landform(source: MapLayer | float, ledger: Ledger) -> Map:
    """A map of the groups of `GSI_CODES`, from a raster, polygons, or one code for everywhere."""
    section = "ground.terrain.landform"
    if not isinstance(source, MapLayer):
        return read_class_map(as_text(source), _CODE, section, ledger)
    # Such a file has a column CODE too, which holds mesh codes.
    if source.path is not None and _jshis.columns_of(existing(source.path)):
        raise InputError(f"{source.path.name} is a J-SHIS file, and {section} takes GSI's codes. {_JSHIS_CURE}")
    landform = read_map(source, _CODE, section, ledger)
    if _is_raster(source):
        _probe(landform, ledger)
    return landform


def read_elevation(source: MapLayer | float, ledger: Ledger) -> Map:
    """A map of metres above the sea. A raster too coarse to show the relief is warned of."""
    elevation = read_map(source, _ELEVATION, "ground.terrain.elevation", ledger)
    if isinstance(source, MapLayer) and _is_raster(source):
        _probe(elevation, ledger)
        raster = choose_band(source.path, _ELEVATION, source.band, source.layer, source.crs)
        pixel_m = raster.pixel_m()
        if pixel_m > _COARSEST_PIXEL_M:
            ledger.warn(messages.COARSE_ELEVATION(file=elevation.origin, pixel_m=pixel_m))
    return replace(elevation, smooth=True)
