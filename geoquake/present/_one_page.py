"""A result on one page, or one screen: its main figures with their ranges, and its worst areas."""

import math
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from geoquake._notes import Note, Words
from geoquake._notes.storage import from_json
from geoquake._version import __version__
from geoquake.errors import InputError
from geoquake.models.intensity import jma_class
from geoquake.models.record import RANGED
from geoquake.present import _html as html
from geoquake.present import _messages as messages
from geoquake.present import _one_page_messages as words
from geoquake.present._credits import credit_lines
from geoquake.present._how_read import doubts_in
from geoquake.present._language import Language, two_figures
from geoquake.present._layers import Layers, has_values
from geoquake.present._scenario import scenario
from geoquake.present._sketch_map import sketch_map
from geoquake.present._summary import records, rows_of_kind, split_ranges
from geoquake.subjects._core.looks import Named
from geoquake.subjects._core.margin import rows_in_place
from geoquake.subjects._list import all_quantities

_MOST_AREAS = 10
_MOST_WARNINGS = 5
_RANKED_BY = "collapsed"
_BESIDE = ("collapsed_official", "deaths_official")
_PEOPLE_BY_CLASS = "people_jma_"
# The assumptions that say which reports of the earthquake were used, and where was assessed.
_TOPICS_SHOWN = ("bulletin.", "rapid.", "stations.not_yet_reported")

_PAGE = """<!DOCTYPE html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head>
<body class="one-page"><h1>{title}</h1><p>{scenario}</p><p class="caution">{caution}</p>
<div class="beside"><div>{totals}{people}</div>{map}</div>
<h2>{worst}</h2>{areas}<p class="note">{about_ranges}</p>
<h2>{to_know}</h2>{notes}
<footer>{footer}</footer></body></html>
"""


class _Table(NamedTuple):
    head: list[str]
    rows: list[list[str]]


def _rounded(value: float, say: Language) -> str:
    """A count to two figures. An estimate of this kind has no more, and no fraction."""
    return say(messages.NOT_ASSESSED) if math.isnan(value) else f"{two_figures(value):,.0f}"


def _totals(layers: Layers, say: Language) -> _Table:
    totals, ranges = split_ranges(rows_of_kind(layers["summary"], "total"))
    values = dict(zip(totals["name"], totals["value"], strict=True))
    shown = [name for name in (*RANGED, *_BESIDE) if name in values]
    rows = []
    for name in shown:
        low, high = (_rounded(end, say) for end in ranges.get(name, (math.nan, math.nan)))
        span = say(messages.BETWEEN.filled(low=low, high=high, unit="")) if name in ranges else ""
        rows.append([say(all_quantities()[name].label_alone), _rounded(values[name], say), span])
    return _Table(["", say(messages.ESTIMATE), say(words.RANGE)], rows)


def _people(areas: pd.DataFrame, say: Language) -> _Table:
    """The strongest class first."""
    classes = [one for name, one in all_quantities().items() if name.startswith(_PEOPLE_BY_CLASS) and name in areas]
    rows = [[say(one.label_alone), _rounded(areas[one.name].sum(min_count=1), say)] for one in reversed(classes)]
    return _Table([say(words.PEOPLE_BY_INTENSITY), ""], rows)


def _class_of(intensity: float, say: Language) -> str:
    classes = all_quantities()["jma_class"].scale
    assert isinstance(classes, Named)
    labels = dict(zip(classes.values, classes.labels, strict=True))
    return say(labels.get(jma_class([intensity])[0], messages.NOT_ASSESSED))


def _with_range(row: pd.Series, name: str, say: Language) -> str:
    value = _rounded(row[name], say)
    if math.isnan(row.get(f"{name}_low", math.nan)):
        return value
    low, high = (_rounded(row[f"{name}_{end}"], say) for end in ("low", "high"))
    return say(words.WITH_RANGE.filled(value=value, low=low, high=high))


class _Ranked(NamedTuple):
    """Some areas with a ``name``, the worst first, and what they are called."""

    areas: pd.DataFrame
    kind: Words
    heading: Words


def _ranked(layers: Layers) -> _Ranked:
    """The municipalities; or of a study with only one, its zones."""
    areas = layers.get("municipalities")
    called = (words.MUNICIPALITY, words.WORST)
    if (areas is None or len(areas) == 1) and "zones" in layers:
        areas = layers["zones"][rows_in_place(layers["zones"], layers)]
        called = (messages.ZONE, messages.WORST_ZONES)
    if areas is None or not has_values(areas, _RANKED_BY):
        raise InputError("A report on one page is of damage by area. It needs [zones], and buildings or their counts.")
    code = areas["zone_id" if "zone_id" in areas else "municipality"].astype("string")
    names = areas["name"].astype("string").fillna(code) if "name" in areas else code
    return _Ranked(areas.assign(name=names).sort_values(_RANKED_BY, ascending=False), *called)


def _worst_areas(ranked: _Ranked, say: Language) -> _Table:
    areas = ranked.areas
    names = [name for name in RANGED if has_values(areas, name)]
    labels = [all_quantities()[name].label_alone for name in names]
    rows = []
    for rank, (_, row) in enumerate(areas.head(_MOST_AREAS).iterrows(), start=1):
        highest = _class_of(row.get("jma_intensity_max", math.nan), say)
        rows.append([f"{rank}. {row['name']}", highest, *(_with_range(row, name, say) for name in names)])
    others = areas.iloc[_MOST_AREAS:]
    if len(others):
        sums = [_rounded(others[name].sum(min_count=1), say) for name in names]
        rows.append([say(words.OTHERS.filled(count=len(others))), "", *sums])
    return _Table([say(text) for text in (ranked.kind, words.HIGHEST_CLASS, *labels)], rows)


def _map(areas: pd.DataFrame, say: Language) -> str:
    """Nothing, unless the areas have outlines."""
    if not isinstance(areas, gpd.GeoDataFrame) or not areas.geom_type.str.contains("Polygon").any():
        return ""
    return sketch_map(areas, _RANKED_BY, say(all_quantities()[_RANKED_BY].label_alone), _MOST_AREAS, say)


def _is_about_the_source(row: Any) -> bool:
    note = from_json(getattr(row, "message", None), row.text)
    return isinstance(note, Note) and note.message.id.startswith(_TOPICS_SHOWN)


def _notes(layers: Layers, say: Language) -> tuple[list[str], list[str]]:
    """The doubts, to be read before any figure; and the first warnings, the sources, and how many notes that leaves."""
    summary = layers["summary"]
    notes = summary[summary["kind"].isin(["warning", "assumption"])]
    is_doubt = notes["text"].isin(doubts_in(layers.get("how_read")))
    others = notes[~is_doubt]
    is_shown = pd.Series([_is_about_the_source(row) for row in others.itertuples()], others.index, dtype=bool)
    is_shown[rows_of_kind(others, "warning").index[:_MOST_WARNINGS]] = True
    more = [] if is_shown.all() else [say(words.MORE_NOTES.filled(count=int((~is_shown).sum())))]
    return list(say.summary(notes[is_doubt])["text"]), [*say.summary(others[is_shown])["text"], *more]


def _title(settings: Mapping[str, Any], say: Language) -> str:
    return say(words.HEADING.filled(title=settings["title"]) if settings.get("title") else messages.UNTITLED)


def as_page(layers: Layers, language: str) -> str:
    """The page as HTML that needs nothing else."""
    say = Language(language)
    ranked = _ranked(layers)
    settings = records(layers["provenance"], "setting")
    doubts, notes = _notes(layers, say)
    footer = [*credit_lines(settings, say), say(messages.WRITTEN_BY.filled(version=__version__))]
    return _PAGE.format(
        language=say.code,
        title=escape(_title(settings, say)),
        style=(files("geoquake.present") / "report.css").read_text("utf-8"),
        scenario=escape(scenario(settings, say)),
        caution="<br>".join([say(words.CAUTION), *(f"<b>{escape(doubt)}</b>" for doubt in doubts)]),
        totals=html.table(*_totals(layers, say)),
        people=html.table(*_people(ranked.areas, say)),
        map=_map(ranked.areas, say),
        worst=say(ranked.heading),
        areas=html.table(*_worst_areas(ranked, say)),
        about_ranges=say(words.ABOUT_RANGES) if f"{_RANKED_BY}_low" in ranked.areas else "",
        to_know=say(words.TO_KNOW),
        notes=html.bullet_list(notes),
        footer=escape(" / ".join(footer)),
    )


def _aligned(table: _Table) -> Iterator[str]:
    """A table's lines for a terminal, in which a Japanese letter is two columns wide."""
    from rich.cells import cell_len

    lines = [table.head, *table.rows]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for cells in lines:
        padded = [cell + " " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True)]
        yield "  ".join(padded).rstrip()


def as_text(layers: Layers, language: str) -> str:
    """The same figures and notes, for a terminal."""
    say = Language(language)
    ranked = _ranked(layers)
    settings = records(layers["provenance"], "setting")
    doubts, notes = _notes(layers, say)
    lines = [_title(settings, say), scenario(settings, say), say(words.CAUTION), *doubts]
    for table in (_totals(layers, say), _worst_areas(ranked, say)):
        lines += ["", *_aligned(table)]
    return "\n".join([*lines, "", *(f"- {note}" for note in notes)])
