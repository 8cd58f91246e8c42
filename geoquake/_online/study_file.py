"""The commented study file for what has been downloaded, and its credits."""

import json
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import Any

from geoquake._online.client import Client
from geoquake.study._file import STUDY_FILE_VERSION

ZONES = "zones.gpkg"
AGES = "ages.csv"
BUILDINGS = "buildings.gpkg"
STREETS = "streets.gpkg"
LANDFORM = "landform.tif"
ELEVATION = "elevation.tif"
SITES = "sites.gpkg"
SHELTERS = "shelters.gpkg"
DATA_FILES = (ZONES, AGES, BUILDINGS, STREETS, LANDFORM, ELEVATION, SITES, SHELTERS)

_HEAD = """# Written by geoquake download. Run it with: geoquake run study.toml
version = {version}
title = {title}

# EDIT THIS. It is a placeholder beneath the middle of the place, and no forecast.
[earthquake]
magnitude = 7.0             # moment magnitude, unless scale = "jma"
lon = {lon:.3f}
lat = {lat:.3f}
depth_km = 20
kind = "crustal"            # crustal, interface or intraslab
# For a real one, put this in place of those five: bulletin = "..._VXSE5k_1.json"

[conditions]
season = "winter"
time = "evening"            # night, noon or evening
# wind_ms = 8               # without it fire spreads in calm, and the summary gives 8 m/s beside that"""
_ZONES = f"""# Totals are for the zones whose in_margin is false. The others are there so that fire and evacuation
# meet no false edge. A zone of the margin that was cut keeps its people in proportion to its land.
[zones]
path = "{ZONES}\""""
_CENSUS = f'[census]                    # the ages of the people\npath = "{AGES}"'
_BUILDINGS = f"""# What the footprints do not say of height, structure and age is estimated. Add any that you know.
[buildings]
path = "{BUILDINGS}\""""
_FROM_CENSUS = (
    "[building_counts]           # with no footprints, homes are estimated from the census\nfrom_census = true"
)
_STREETS = f'[streets]                   # centrelines, with classes of width and levels\npath = "{STREETS}"'
_SITES = f"""[sites]                     # where people flee to
path = "{SITES}"

[evacuation]
destinations = "both"       # wide streets and those sites"""
_LIQUEFACTION = '[liquefaction]              # from the landform\nmethod = "matsuoka_2011"'
_RANGES = "# [uncertainty]             # simulated outcomes, and the residents who are cut off\n# realisations = 200"
_SHELTERS = f"# {SHELTERS} has the shelters, for maps. No result uses it."


def _toml(value: object) -> str:
    """A string in JSON is one in TOML too."""
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def section(heading: str, keys: Mapping[str, object]) -> str:
    """A block of TOML, for values that are text, numbers or dates."""
    return "\n".join([heading, *(f"{name} = {_toml(value)}" for name, value in keys.items())])


def credits_of(client: Client, names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The keys of ``[[credits]]`` for each of some sources that has given a file."""
    credits = {}
    for name in names:
        if name not in client.used:
            continue
        source = client.sources[name]
        record = client.used[name]
        credits[name] = {
            "data": source.what.en,
            "credit": source.credit,
            "terms": source.terms,
            "retrieved": date.fromisoformat(record.retrieved),
            "from_mirror": record.mirror is not None,
        }
    return credits


def credit_lines(credits: Iterable[Mapping[str, Any]]) -> str:
    """The credits as plain text, to go with the files."""
    lines = [
        f"{keys['data']}\n  {keys['credit']}\n  {keys['terms']}\n  Retrieved {keys['retrieved']}"
        + (", from a mirror" if keys["from_mirror"] else "")
        for keys in credits
    ]
    return "\n\n".join(lines) + "\n"


def ground_block(files: Collection[str]) -> str:
    """The ``[ground]`` section for whichever of the two maps there are."""
    maps = [f'{name.removesuffix(".tif")} = "{name}"' for name in (LANDFORM, ELEVATION) if name in files]
    return f"[ground]                    # Vs30 is estimated from the terrain\nterrain = {{ {', '.join(maps)} }}"


def _layer_blocks(files: Collection[str]) -> list[str]:
    blocks = [
        (ground_block(files), LANDFORM in files or ELEVATION in files),
        (_LIQUEFACTION, LANDFORM in files),
        (_ZONES, ZONES in files),
        (_CENSUS, ZONES in files and AGES in files),
        (_BUILDINGS, BUILDINGS in files),
        (_FROM_CENSUS, ZONES in files and BUILDINGS not in files),
        (_STREETS, STREETS in files),
        (_SITES, STREETS in files and SITES in files),
        (_SHELTERS, SHELTERS in files),
        (_RANGES, BUILDINGS in files),
    ]
    return [block for block, is_wanted in blocks if is_wanted]


def study_text(
    title: str,
    middle: tuple[float, float],
    files: Collection[str],
    credits: Iterable[Mapping[str, Any]],
    problems: Iterable[str],
) -> str:
    """A study that runs as it is, with whichever ``files`` there are, and a placeholder under the ``middle``."""
    lon, lat = middle
    blocks = [_HEAD.format(version=STUDY_FILE_VERSION, title=_toml(title), lon=lon, lat=lat)]
    # A publisher's reply can put any character into a problem, and TOML allows only some in a comment.
    blocks += [f"# MISSING: {''.join(filter(str.isprintable, problem))}" for problem in problems]
    blocks += _layer_blocks(files)
    blocks += [section("[[credits]]", keys) for keys in credits]
    return "\n\n".join(blocks) + "\n"
