"""From what a user calls a place to the codes of its municipalities or prefectures, or to a box."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from numbers import Real
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geoquake._online.client import Client
from geoquake._online.tiles import JGD2011
from geoquake.errors import DownloadError, InputError
from geoquake.io._files.text import read_text

Box = tuple[float, float, float, float]

# The census counts these cities (政令指定都市) by ward. A ward's code follows its city's, and its last three digits are
# under 200.
CITIES_OF_WARDS = {
    "01100": "札幌市", "04100": "仙台市", "11100": "さいたま市", "12100": "千葉市", "14100": "横浜市",
    "14130": "川崎市", "14150": "相模原市", "15100": "新潟市", "22100": "静岡市", "22130": "浜松市",
    "23100": "名古屋市", "26100": "京都市", "27100": "大阪市", "27140": "堺市", "28100": "神戸市",
    "33100": "岡山市", "34100": "広島市", "40100": "北九州市", "40130": "福岡市", "43100": "熊本市",
}  # fmt: skip
PREFECTURE_DIGITS = 2
MUNICIPALITY_DIGITS = 5
_ALL_JAPAN = ("日本", "全国", "japan")
_JAPAN = (122, 20, 154, 46)
_LISTED = re.compile(r"'\d+,(?P<prefecture>[^,']+),(?P<code>\d{4,5}),(?P<name>[^,']+)'")
_MOST_SUGGESTED = 5


@cache
def prefectures() -> gpd.GeoDataFrame:
    """Each prefecture's ``code`` and ``name``, with a box around it. Far islands have more rows."""
    with (files("geoquake._online") / "prefectures.csv").open("rb") as file:
        table = pd.read_csv(file, comment="#", dtype={"code": str})
    boxes = shapely.box(table["west"], table["south"], table["east"], table["north"])
    return gpd.GeoDataFrame(table[["code", "name"]], geometry=boxes, crs=JGD2011)


def prefectures_near(area: shapely.Geometry) -> list[str]:
    """The codes of the prefectures that may reach into an area in degrees."""
    return sorted(set(prefectures()["code"][prefectures().intersects(area)]))


def prefecture_name(code: str) -> str:
    """In Japanese."""
    return str(prefectures()["name"][prefectures()["code"] == code].iloc[0])


def city_of(code: str) -> str:
    """The code of a ward's city, or else the code itself. Tokyo's wards are municipalities of their own.

    >>> city_of("14110"), city_of("14131"), city_of("13114"), city_of("14201")
    ('14100', '14130', '13114', '14201')
    """
    in_same_hundred = [city for city in CITIES_OF_WARDS if city[:3] == code[:3] and city <= code]
    return max(in_same_hundred, default=code)


@dataclass(frozen=True)
class Place:
    """What was asked for: the ``codes`` of prefectures, cities and wards, or else a ``box`` in degrees."""

    codes: tuple[str, ...] = ()
    box: Box | None = None

    @property
    def is_region(self) -> bool:
        """Whether it has a whole prefecture."""
        return any(len(code) == PREFECTURE_DIGITS for code in self.codes)

    def __str__(self) -> str:
        return ",".join(self.codes if self.box is None else (f"{edge:g}" for edge in self.box))


def _plain(name: str) -> str:
    """A name without the spaces, widths and small letters in which its spellings differ."""
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", name)).replace("ヶ", "ケ").lower()


def read_municipalities(path: Path) -> pd.DataFrame:
    """GSI's ``muni.js`` as ``code``, ``prefecture`` and ``name``. A ward's name is its city's, a space, and its own."""
    rows = [match.groupdict() for match in _LISTED.finditer(read_text(path)[0])]
    if not rows:
        raise InputError("it lists no municipality")
    table = pd.DataFrame(rows)
    return table.assign(code=table["code"].str.zfill(MUNICIPALITY_DIGITS)).drop_duplicates("code")


def _listed_municipalities(client: Client) -> pd.DataFrame:
    try:
        with client.reading(client.get(client.sources["municipalities"])) as path:
            return read_municipalities(path)
    except DownloadError as error:
        raise DownloadError(f"{error} . A municipality's code, such as 13114, needs no list of names.") from None


def _choices(rows: pd.DataFrame) -> str:
    return ", ".join(f"{row.prefecture}{_plain(str(row.name))} ({row.code})" for row in rows.itertuples())


def _code_of_name(name: str, listed: pd.DataFrame) -> str:
    wanted = _plain(name)
    names = listed["name"].map(_plain)
    ward_alone = listed["name"].str.split().str[-1].map(_plain)
    spellings = [names, listed["prefecture"] + names, ward_alone]
    # The list does not have the district (郡) that an address puts before a town, and a user may leave out the 市.
    without_district = re.sub(r"^(.{2,3}[都道府県])?.+郡(?=.+[町村]$)", r"\1", wanted)
    for forms in ([wanted], [without_district], [wanted + ending for ending in "市区町村"]):
        matches = listed[pd.concat(spellings, axis="columns").isin(forms).any(axis="columns")]
        if len(matches) == 1:
            return str(matches["code"].iloc[0])
        if len(matches) > 1:
            raise InputError(f'"{name}" is the name of {len(matches)} places. Give one of: {_choices(matches)}.')
    near = listed[names.isin(difflib.get_close_matches(wanted, names, _MOST_SUGGESTED))]
    hint = f"Did you mean {_choices(near)}?" if len(near) else "Give its Japanese name or its code, as 中野区 or 13114."
    raise InputError(f'There is no municipality "{name}". {hint}')


def _has_check_digit(digits: str) -> bool:
    """Whether six digits are a local government's code (全国地方公共団体コード), whose last checks the others."""
    weighted = sum(int(digit) * weight for digit, weight in zip(digits, (6, 5, 4, 3, 2), strict=False))
    return (11 - weighted % 11) % 10 == int(digits[-1])


def _code_of_digits(digits: str) -> str:
    """A spreadsheet drops the leading zero of a code."""
    code = digits.zfill(PREFECTURE_DIGITS if len(digits) <= PREFECTURE_DIGITS else MUNICIPALITY_DIGITS)
    if len(digits) == MUNICIPALITY_DIGITS + 1 and _has_check_digit(digits):
        code = digits[:-1]
    is_known_prefecture = code[:PREFECTURE_DIGITS] in set(prefectures()["code"])
    if len(code) > MUNICIPALITY_DIGITS or not is_known_prefecture:
        raise InputError(f"{digits} is not the code of a municipality or a prefecture, such as 13114 or 13.")
    return code[:PREFECTURE_DIGITS] if code.endswith("000") else code


def _prefectures_called(name: str) -> list[str]:
    table = prefectures()
    if _plain(name) in _ALL_JAPAN:
        return list(table["code"])
    return list(table["code"][table["name"] == _plain(name)])


def _checked_box(edges: list[float]) -> Box:
    west, south, east, north = edges
    japan_west, japan_south, japan_east, japan_north = _JAPAN
    if not (japan_west <= west < east <= japan_east and japan_south <= south < north <= japan_north):
        raise InputError(
            f"A box is west, south, east and north in degrees, within Japan, as 139.62,35.67,139.70,35.74. This one is "
            f"{west:g},{south:g},{east:g},{north:g}."
        )
    return west, south, east, north


def _words(place: Any) -> list[str]:
    items = [place] if isinstance(place, str | Real) else place
    if not isinstance(items, Iterable):
        raise InputError(f"A place is a name, a code, a list of them or a box, not {type(place).__name__}.")
    text = unicodedata.normalize("NFKC", ",".join(map(str, items)))
    return [word.strip() for word in re.split("[,、]", text) if word.strip()]


def find_place(place: Any, client: Client) -> Place:
    """Understand what `download` was given. The list of names is downloaded only if a name needs it."""
    words = _words(place)
    if not words:
        raise InputError("Give a place: a name such as 中野区, a code such as 13114, or a box.")
    are_numbers = all(re.fullmatch(r"-?\d+(\.\d*)?", word) for word in words)
    has_degrees = are_numbers and any("." in word or len(word) == len("139") for word in words)
    if has_degrees and len(words) != len(_JAPAN):
        raise InputError(f"A box has four numbers (west, south, east and north), and this has {len(words)}.")
    if has_degrees:
        return Place(box=_checked_box([float(word) for word in words]))

    codes = []
    listed = None
    for word in words:
        if word.isdecimal():
            codes.append(_code_of_digits(word))
        elif _prefectures_called(word):
            codes += _prefectures_called(word)
        else:
            listed = _listed_municipalities(client) if listed is None else listed
            codes.append(_code_of_name(word, listed))
    for code in codes:
        holders = {code[:PREFECTURE_DIGITS], city_of(code)}.intersection(codes) - {code}
        if holders:
            raise InputError(
                f"{code} is within {min(holders)}, and both are asked for. To name one place by its prefecture or its "
                "city, write them together, as 熊本県八代市."
            )
    return Place(tuple(sorted(set(codes))))
