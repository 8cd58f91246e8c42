"""Japan's borehole exchange XML (ボーリング交換用データ), versions 2 to 4, as rows of layers."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._folding import plain
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._projection import LONLAT, TOKYO_DATUM, move_points
from geoquake.io import _values
from geoquake.io._archive import files_in
from geoquake.io._datum import note_datum
from geoquake.io._soils import soil
from geoquake.io._source import Raw
from geoquake.io._xml import parse_xml

# The element of a stratum in each version, with those of its lower end and its name.
_STRATA = {
    "工学的地質区分名現場土質名": ("下端深度", "工学的地質区分名現場土質名"),
    "岩石土区分": ("下端深度", "岩石土名"),
    "土質岩種区分": ("下端深度", "土質岩種区分1"),
    "地質区分": ("深度", "地質名称1"),
}
# Blows are counted over 30 cm, so a test stands for the depth 15 cm below its start.
_DRIVE_CM = 30
_REACH_M = 1.5
_MAX_N = 300


def _text(parent: Element, name: str) -> str:
    return (parent.findtext(f".//{name}") or "").strip()


def _number(parent: Element, name: str, origin: str) -> float:
    text = plain(_text(parent, name))
    try:
        return math.nan if text in _values.UNKNOWN else _values.number(text)
    except ValueError:
        raise InputError(f'{origin}, <{name}>: "{text}" is not a number.') from None


def _tests(root: Element, cm_per_unit: float, origin: str) -> list[tuple[float, float]]:
    """Depth and N of each penetration test. Blows over another length than 30 cm are scaled to it."""
    found = {}
    for test in root.iter("標準貫入試験"):
        depth, blows, length = (
            _number(test, f"標準貫入試験_{name}", origin) for name in ("開始深度", "合計打撃回数", "合計貫入量")
        )
        if depth >= 0 and blows >= 0:
            driven = _DRIVE_CM if math.isnan(length) else max(length * cm_per_unit, 0.1)
            found[depth + _DRIVE_CM / 200] = min(blows * _DRIVE_CM / driven, _MAX_N)
    return sorted(found.items())


def _strata(root: Element, origin: str) -> Iterator[tuple[float, float, str]]:
    tag = next((tag for tag in _STRATA if root.find(f".//{tag}") is not None), None)
    if tag is None:
        return
    end, name = (f"{tag}_{part}" for part in _STRATA[tag])
    bottoms = {_number(stratum, end, origin): _text(stratum, name) for stratum in root.iter(tag)}
    for top, bottom in itertools.pairwise([0, *sorted(depth for depth in bottoms if depth > 0)]):
        yield top, bottom, bottoms[bottom]


def _slices(top: float, bottom: float, tests: list[tuple[float, float]]) -> Iterator[tuple[float, ...]]:
    """Top, bottom, depth and N of the parts of a stratum. Each takes the stratum's nearest test, if one is near."""
    own = [test for test in tests if top <= test[0] < bottom]
    middles = [top, *((upper[0] + lower[0]) / 2 for upper, lower in itertools.pairwise(own)), bottom]
    reached = top
    for (depth, n_value), (start, end) in zip(own, itertools.pairwise(middles), strict=False):
        start, end = max(start, depth - _REACH_M), min(end, depth + _REACH_M)
        if start > reached:
            yield reached, start, math.nan, math.nan
        yield start, end, depth, n_value
        reached = end
    if reached < bottom:
        yield reached, bottom, math.nan, math.nan


def _water_depth(root: Element, origin: str) -> float:
    """The latest reading. Version 4 writes -99.99 for a dry hole, and water above the ground counts as at it."""
    readings = [
        (_text(reading, "孔内水位_測定年月日"), number, depth)
        for number, reading in enumerate(root.iter("孔内水位"))
        if -50 < (depth := _number(reading, "孔内水位_孔内水位", origin)) < 999
    ]
    return max(max(readings)[2], 0) if readings else math.nan


def _rows(root: Element, origin: str) -> list[dict[str, Any]]:
    version = root.get("DTD_version", "")
    if version.partition(".")[0] not in ("2", "3", "4"):
        raise InputError(f'{origin} has DTD_version "{version}". geoquake reads borehole logs of versions 2 to 4.')
    lon, lat = (
        sum(_number(root, f"{axis}_{unit}", origin) / 60**power for power, unit in enumerate("度分秒"))
        for axis in ("経度", "緯度")
    )
    datum = _number(root, "測地系", origin)
    if datum not in (0, 1, 2, 3) and not math.isnan(lon + lat):
        raise InputError(f"{origin}: <測地系> does not say which datum the position is on, and they differ by 450 m.")
    hole = {
        "borehole_id": origin,
        "name": _text(root, "ボーリング名") or None,
        "lon": lon,
        "lat": lat,
        "tokyo_datum": datum == 0,
        "groundwater_depth_m": _water_depth(root, origin),
    }
    ages = [
        (
            _number(age, "地質時代_上端深度", origin),
            _number(age, "地質時代_下端深度", origin),
            _text(age, "地質時代_地質時代名"),
        )
        for age in root.iter("地質時代")
    ]
    tests = _tests(root, 0.1 if version.startswith("4") else 1, origin)
    rows = []
    for stratum_top, stratum_bottom, name in _strata(root, origin):
        for top, bottom, depth, n_value in _slices(stratum_top, stratum_bottom, tests):
            age = next((age for upper, lower, age in ages if upper <= (top + bottom) / 2 < lower), "")
            alluvium = 1 if "完新" in age or "沖積" in age else 0 if age.endswith(("世", "紀")) else math.nan
            layer = {"top_m": top, "bottom_m": bottom, "depth_m": depth, "n_value": n_value, "soil_name": name}
            rows.append(hole | layer | {"alluvium": math.nan if age in ("第四紀", "第4紀") else alluvium})
    return rows or [hole]


def _soil_or_none(name: Any) -> str | None:
    try:
        return soil(plain(name))
    except ValueError:
        return None


def read_borehole_xml(path: Path, encoding: str | None, ledger: Ledger) -> Raw | None:
    """Every log in a file, folder or archive; None if there is no XML. A borehole's id is its file's name."""
    rows, problems, others = [], list[str](), 0
    for name, read in files_in(path, (".xml",)):
        try:
            root = parse_xml(read(-1), str(name), encoding)
            others += root.tag != "ボーリング情報"
            rows += _rows(root, str(name)) if root.tag == "ボーリング情報" else []
        except InputError as error:
            problems.extend(error.problems)
    if problems:
        raise InputError(*problems)
    if not rows:
        if others:
            raise InputError(f"{path.name} holds no borehole log: its XML does not start with <ボーリング情報>.")
        return None
    table = pd.DataFrame(rows)
    lon, lat = (table.pop(axis).to_numpy(dtype=float, copy=True) for axis in ("lon", "lat"))
    if (old := table.pop("tokyo_datum").to_numpy() & (np.abs(lon) <= 180) & (np.abs(lat) <= 90)).any():
        holes = counted(table["borehole_id"][old].nunique(), "log")
        note_datum(f"{path.name} ({holes})", TOKYO_DATUM, np.column_stack([lon, lat])[old], ledger)
        lon[old], lat[old] = move_points(lon[old], lat[old], TOKYO_DATUM, LONLAT)
    if "soil_name" in table:
        soils = {name: _soil_or_none(name) for name in table["soil_name"].dropna().unique()}
        table["soil"] = table["soil_name"].map(soils)
        if unknown := [name for name, kind in soils.items() if name and kind is None]:
            ledger._warn(f"{path.name}: these soils are not known, and are not assessed: {', '.join(unknown[:10])}.")
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(lon, lat), crs=LONLAT)
    return Raw(frame, path.name, table["borehole_id"].to_numpy())
