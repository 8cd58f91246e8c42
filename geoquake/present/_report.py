"""A result as one page of HTML that needs nothing else."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files
from itertools import chain
from typing import Any

import geopandas as gpd
import pandas as pd

from geoquake._notes import Words
from geoquake._version import __version__
from geoquake.present import _html as html
from geoquake.present import _messages as messages
from geoquake.present._credits import credit_table
from geoquake.present._headlines import headlines
from geoquake.present._how_read import by_file, doubts_in
from geoquake.present._language import Language, Value
from geoquake.present._layers import Layers, has_values, spatial_layers
from geoquake.present._maps import labelled_zones, single_courses, single_maps
from geoquake.present._scenario import scenario
from geoquake.present._summary import CHANGES_OF_RANGES, OF_ENSEMBLE, OF_RECORD, rows_of_kind
from geoquake.subjects._core.margin import rows_in_place
from geoquake.subjects._list import all_quantities

_WORST_ZONES = 10
# The totals that count what is in no other total have one of these in their names.
_LEFT_OUT = "not_assessed|outside|beyond|in_margin"
# The first 16 digits of a hash, after its "sha256:".
_HASH_DIGITS = slice(7, 23)

_PAGE = """<!DOCTYPE html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head>
<body><h1>{title}</h1><p>{scenario}</p><p class="caution">{caution}</p>
{sections}
<footer>{footer}</footer></body></html>
"""


def _doubts(layers: Layers, translated: pd.DataFrame) -> str:
    """Each doubt as the summary has it. ``translated`` is the summary in the report's language."""
    translations = dict(zip(layers["summary"]["text"], translated["text"], strict=True))
    doubts = [translations.get(doubt, doubt) for doubt in doubts_in(layers.get("how_read"))]
    return html.bullet_list(doubts) if doubts else ""


def _figures(totals: pd.DataFrame, say: Language) -> str:
    cells = zip(totals["text"], totals["value"], totals["unit"], strict=True)
    rows = [[label, say.figure(value, unit)] for label, value, unit in cells]
    return html.table(["", say(messages.ESTIMATE)], rows)


def _ranking_column(zones: pd.DataFrame) -> str | None:
    """The column by which the zones are ranked; None if they have no values to rank by."""
    places = {name: quantity.ranks_zones for name, quantity in all_quantities().items()}
    usable = {name: place for name, place in places.items() if place is not None and has_values(zones, name)}
    return min(usable, key=lambda name: usable[name], default=None)


def _zone_table(worst: gpd.GeoDataFrame, totals: pd.DataFrame, say: Language) -> str:
    shown = [quantity for quantity in all_quantities().values() if quantity.in_zone_table]
    shown = [quantity for quantity in shown if has_values(worst, quantity.name)]
    # A total's label has its blanks filled in.
    labels = dict(zip(totals["name"], totals["text"], strict=True))
    head = [labels.get(quantity.name, say(quantity.title or quantity.label_alone)) for quantity in shown]
    rows = []
    for rank, (_, zone) in enumerate(worst.iterrows(), start=1):
        figures = [say.figure(float(zone[quantity.name]), quantity.unit) for quantity in shown]
        rows.append([f"{rank}. {zone['name']}", *figures])
    return html.table([say(messages.ZONE), *head], rows)


def _worst_zones(layers: Layers, totals: pd.DataFrame, say: Language) -> str:
    zones = spatial_layers(layers).get("zones")
    if zones is None:
        return ""
    zones = zones[rows_in_place(zones, layers)]
    column = _ranking_column(zones)
    if column is None:
        return ""
    worst = zones.dropna(subset=[column]).nlargest(_WORST_ZONES, column)
    names = worst["name"].astype("string").fillna(worst["zone_id"].astype("string"))
    worst = worst.assign(name=names)
    picture = html.picture(labelled_zones(layers, column, worst, say), say(messages.WORST_ZONES))
    return _zone_table(worst, totals, say) + picture


def _left_out(totals: pd.DataFrame, warnings: pd.DataFrame, say: Language) -> str:
    gaps = totals[totals["name"].str.contains(_LEFT_OUT) & (totals["value"] != 0)]
    if gaps.empty and warnings.empty:
        return f"<p>{say(messages.NOTHING_LEFT_OUT)}</p>"
    return _figures(gaps, say) + html.bullet_list(warnings["text"])


def _doubtful_models(models: pd.DataFrame, say: Language) -> str:
    rows = []
    for name, model in models.iterrows():
        if model["standing"] != "published":
            standing = messages.STANDINGS.get(model["standing"], Value(model["standing"]))
            rows.append([str(name), say(standing), f"{model['citation']}. {model['note']}"])
    return html.table([say(messages.MODEL), say(messages.STANDING), say(messages.SOURCE)], rows, "words")


def _how_read(how_read: pd.DataFrame | None, say: Language) -> str:
    rows = []
    for file, by_label in by_file(how_read, say):
        for number, (label, items) in enumerate(by_label.items()):
            rows.append([file if number == 0 else "", label, ", ".join(items)])
    return html.table([say(messages.FILE), "", say(messages.COLUMNS)], rows, "words")


def _inputs(provenance: pd.DataFrame, say: Language) -> str:
    inputs = rows_of_kind(provenance, "input")
    rows = zip(inputs["name"], inputs["value"].str[_HASH_DIGITS], strict=True)
    return html.table([say(messages.FILE), "SHA-256"], rows, "words")


def _sections(layers: Layers, settings: Mapping[str, Any], models: pd.DataFrame, say: Language) -> dict[Words, str]:
    """The HTML of each section, by its heading. That of a section with nothing to say is empty."""
    summary = say.summary(layers["summary"])
    totals = rows_of_kind(summary, "total")
    is_spread = totals["name"].str.endswith(OF_ENSEMBLE + OF_RECORD + CHANGES_OF_RANGES)
    pictures = chain(single_maps(layers, say), single_courses(layers, say))
    return {
        messages.CHECK_FIRST: _doubts(layers, summary),
        messages.HEADLINES: headlines(layers, totals, say),
        messages.MAPS: "".join(html.picture(figure, title) for figure, title in pictures),
        messages.WORST_ZONES: _worst_zones(layers, totals, say),
        messages.LEFT_OUT: _left_out(totals, rows_of_kind(summary, "warning"), say),
        messages.ASSUMED: html.bullet_list(rows_of_kind(summary, "assumption")["text"]),
        messages.DOUBTFUL_MODELS: _doubtful_models(models, say),
        messages.ALL_FIGURES: _figures(totals[~is_spread], say),
        messages.HOW_READ: _how_read(layers.get("how_read"), say),
        messages.INPUTS: _inputs(layers["provenance"], say),
        messages.CREDITS: credit_table(settings, say),
    }


def report(layers: Layers, settings: Mapping[str, Any], models: pd.DataFrame, language: str) -> str:
    """The page for a result's layers, the ``settings`` and ``models`` that it was run with, and ``en`` or ``ja``."""
    say = Language(language)
    sections = _sections(layers, settings, models, say)
    marked = [f"<section><h2>{say(heading)}</h2>{body}</section>" for heading, body in sections.items() if body]
    return _PAGE.format(
        language=say.code,
        title=escape(settings.get("title") or say(messages.UNTITLED)),
        style=(files("geoquake.present") / "report.css").read_text("utf-8"),
        scenario=escape(scenario(settings, say)),
        caution=say(messages.CAUTION),
        sections="\n".join(marked),
        footer=say(messages.WRITTEN_BY.filled(version=__version__)),
    )
