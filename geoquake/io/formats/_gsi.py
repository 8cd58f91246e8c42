"""What the codes of GSI's vector tiles and fundamental data (基盤地図情報) say of roads and buildings."""

import re

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._layers.source import Raw, Source

_WIDTH_RANKS = {
    "0": "3m未満",
    "1": "3m-5.5m未満",
    "2": "5.5m-13m未満",
    "3": "13m-19.5m未満",
    "4": "19.5m以上",
    "5": "unknown",
    "6": "unknown",
    "その他": "unknown",
}
# A centreline's code is 27, then its kind, then its state. Other codes in the same layer are edges and their like.
_CENTRELINE = r"27\d\d"
_BRIDGE_STATE = "3"
_TUNNEL_STATE = "4"
_EDGE_CODES_START = "22"
_ROAD_CLASSES = {"272": "footway", "273": "steps", "徒歩道": "footway", "石段": "steps"}
_BUILDING_CLASSES = {"3101": "ordinary", "3102": "solid", "3103": "solid", "3111": "open", "3112": "open"}
_EDGE_NAME = re.compile("道路縁|rdedg", re.IGNORECASE)
_ROWS_LOOKED_AT = 100


def _feature_codes(raw: Raw) -> tuple[str | None, pd.Series]:
    """The column of GSI's feature codes, if there is one, and its cells."""
    code_column = column_named(raw, "ftCode", "vt_code")
    return code_column, words_in(raw, code_column).astype(str)


def holds_road_edges(raw: Raw) -> bool:
    """Whether lines are the two sides of roads, and not their middles."""
    if getattr(raw.frame, "active_geometry_name", None) is None:
        return False
    shapes = raw.frame.head(_ROWS_LOOKED_AT).geom_type
    if shapes.str.contains("Polygon").any():
        return False
    code_column, codes = _feature_codes(raw)
    if code_column is not None and codes.str.fullmatch(r"2\d{3}").all():
        has_edges = codes.str.startswith(_EDGE_CODES_START).any()
        return bool(has_edges and not codes.str.fullmatch(_CENTRELINE).any())
    return bool(_EDGE_NAME.search(raw.origin) or (words_in(raw, "type") == "真幅道路").any())


def _roads(raw: Raw, layer: str) -> Raw:
    if holds_road_edges(raw):
        raise InputError(
            f"{raw.origin} holds the edges of roads (道路縁), two lines to a road, and [{layer}] needs their middles. "
            "Use centrelines (道路中心線), OpenStreetMap, or road polygons such as PLATEAU's."
        )
    rank = column_named(raw, "rnkWidth", "vt_rnkwidth")
    if rank is not None:
        raw = with_sources(raw, Source("width_m", rank, _WIDTH_RANKS, note="GSI's classes of width"))
    code_column, codes = _feature_codes(raw)
    is_centreline = codes.str.fullmatch(_CENTRELINE)
    if rank is None and not is_centreline.any():
        return raw

    has_other_code = codes.str.fullmatch(r"\d{4}") & ~is_centreline
    raw = excluding(raw, "not a centreline", code_column, has_other_code)
    raw = implying(raw, "bridge", code_column, yes_where(is_centreline & codes.str.endswith(_BRIDGE_STATE)))
    raw = implying(raw, "tunnel", code_column, yes_where(is_centreline & codes.str.endswith(_TUNNEL_STATE)))
    raw = implying(raw, "road_class", code_column, codes.str[:3].map(_ROAD_CLASSES))

    # The centrelines that GSI serves as GeoJSON say the same in words.
    state = words_in(raw, "state")
    kind = words_in(raw, "type").astype(str)
    raw = implying(raw, "bridge", "state", yes_where(state == "橋・高架"))
    raw = implying(raw, "tunnel", "state", yes_where(state == "トンネル"))
    raw = implying(raw, "road_class", "type", kind.map(_ROAD_CLASSES))

    motorway = column_named(raw, "motorway", "vt_motorway")
    is_motorway = words_in(raw, motorway).isin(["1", "true"])
    return implying(raw, "road_class", motorway, is_motorway.map({True: "motorway", False: None}))


def as_gsi(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The rows with what GSI's codes imply, if they have them."""
    if layer in ("streets", "highways"):
        return _roads(raw, layer)
    if layer == "buildings" and column_named(raw, "ftCode", "vt_code"):
        code_column, codes = _feature_codes(raw)
        return implying(raw, "building_class", code_column, codes.map(_BUILDING_CLASSES))
    return raw
