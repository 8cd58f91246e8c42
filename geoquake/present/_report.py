"""A result as HTML: one page that needs nothing else, and a short form for a notebook's cell."""

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from typing import Any

import pandas as pd

from geoquake._version import __version__
from geoquake.present._how_read import HEADING, by_file
from geoquake.present._language import Language
from geoquake.present._summary import CHANGES_OF_RANGES, CHECK_FIRST, figure_text, split_ranges, two_figures

Layers = Mapping[str, pd.DataFrame]
_HEADLINES = (
    "jma_intensity_max",
    "buildings",
    "collapsed",
    "collapsed_official",
    "collapsed_best_estimate",
    "half_collapsed",
    "burned",
    "deaths",
    "deaths_official",
    "deaths_best_estimate",
    "injured",
    "evacuees",
    "debris_t",
    "repair_cost",
    "contents_loss",
    "blocked_km",
    "evacuation_difficulty",
    "residents_cut_off",
    "pipe_repairs",
    "people_without_water",
    "annual_deaths",
    "programme_benefit",
)
_OF_ZONES = {
    "buildings": "buildings",
    "collapsed": "buildings",
    "burned": "buildings",
    "deaths": "people",
    "evacuation_difficulty": "share",
    "people_without_water": "people",
}
_SPREAD = ("_mean", "_se", "_p05", "_p50", "_p95", "_low", "_high", *CHANGES_OF_RANGES)
_CAUTION = "These are estimates for planning. They say nothing about the safety of one building."


def _table(head: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "figures") -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    return f'<table class="{kind}"><thead>{line(head, "th")}</thead><tbody>{body}</tbody></table>' if body else ""


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _kind(layers: Layers, kind: str) -> pd.DataFrame:
    return layers["summary"][layers["summary"]["kind"] == kind]


def _figures(rows: pd.DataFrame, say: Language) -> str:
    cells = ([say.total(row.name, row.text), say.figure(row.value, row.unit)] for row in rows.itertuples())
    return _table(["", say("Estimate")], cells)


def _span(low: float, high: float, unit: str, say: Language) -> str:
    return say("{} to {}").format(say.figure(low, unit, bare=True), say.figure(high, unit, bare=True))


def _range_note(layers: Layers, from_record: bool, say: Language) -> str:
    if "ensemble" in layers:
        note = say("The mean and range are over {} realisations. What they cover is among the assumptions.")
        return note.format(f"{len(layers['realisations']):,}")
    if from_record:
        return say("The ranges are from geoquake's errors in real earthquakes.")
    return say("No ranges were worked out, and the real outcome can be several times these. Add [uncertainty].")


def _headlines(layers: Layers, say: Language) -> str:
    single, ranges = split_ranges(_kind(layers, "total"))
    totals = {row.name: row for row in single.itertuples()}
    drawn = {row.name: row for row in layers.get("ensemble", pd.DataFrame()).itertuples()}
    head = ["", say("Estimate")]
    if drawn:
        head += [say("Mean"), say("5 to 95 %")]
    elif ranges:
        head += [say("5 to 95 %")]
    rows = []
    for name in [name for name in _HEADLINES if name in totals or name in drawn] or list(totals)[:12]:
        one, many = totals.get(name), drawn.get(name)
        label, unit = (one.text, one.unit) if one else (drawn[name].label, drawn[name].unit)
        label = {"contents_loss": "Household contents lost", "pipe_repairs": "Repairs to water pipes"}.get(name, label)
        cells = [say.total(name, label), say.figure(one.value, unit) if one else ""]
        if many is not None:
            cells += [say.figure(many.mean, unit, bare=True), _span(many.p05, many.p95, unit, say)]
        elif name in ranges and not drawn:
            low, high = ranges[name]
            cells += [_span(two_figures(low), two_figures(high), unit, say)]
        rows.append(cells + [""] * (len(head) - len(cells)))
    return f'{_table(head, rows)}<p class="note">{escape(_range_note(layers, bool(ranges), say))}</p>'


def worst_zones(layers: Layers) -> pd.DataFrame | None:
    """The ten with the most deaths, or else by the first figure that the zones have."""
    zones = layers.get("zones", pd.DataFrame())
    ranked = ("deaths", "collapsed", "evacuation_difficulty", "people_without_water")
    if (by := next((name for name in ranked if name in zones and zones[name].notna().any()), None)) is None:
        return None
    worst = zones.dropna(subset=by).nlargest(10, by)
    worst = worst.assign(name=worst["name"].astype("string").fillna(worst["zone_id"].astype("string")))
    worst.attrs["by"] = by
    return worst


def _zone_table(worst: pd.DataFrame, totals: Mapping[str, str], say: Language) -> str:
    names = [name for name in _OF_ZONES if name in worst and worst[name].notna().any()]
    rows = (
        [f"{rank}. {row['name']}", *(say.figure(float(row[name]), _OF_ZONES[name]) for name in names)]
        for rank, (_, row) in enumerate(worst.iterrows(), start=1)
    )
    return _table([say("Zone"), *(say.total(name, totals.get(name, name)) for name in names)], rows)


def _how_read_table(how_read: pd.DataFrame, say: Language) -> str:
    rows = []
    for file, facts in by_file(how_read, say.note):
        for number, (label, items) in enumerate(facts.items()):
            rows.append(["" if number else file, say(label), ", ".join(items)])
    return _table([say("File"), "", say("Columns, with numbers of rows")], rows, "words")


def _picture(figure: Any, text: str) -> str:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=130, bbox_inches="tight")
    return f'<img alt="{escape(text)}" src="data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}">'


def _source_in_words(quake: Mapping[str, Any]) -> str:
    if quake.get("fault") or "rupture" in quake:
        return "with a fault"
    # A result that does not have the key was made when every such earthquake was a point.
    return "as a point" if quake.get("point_source", True) else "with a fault of unknown direction"


def _scenario(settings: Mapping[str, Any], say: Language) -> str:
    if (quake := settings.get("earthquake")) is None:
        given = settings.get("shaking", {})
        shown = ", ".join(f"{key} = {value}" for key, value in given.items() if isinstance(value, str | int | float))
        return say("Given shaking: {}").format(shown) if given else ""
    parts = [f"{'MJ' if quake['scale'] == 'jma' else 'Mw'} {quake['magnitude']:g}", say(quake["kind"])]
    if "lon" in quake and "lat" in quake:
        parts.append(say("longitude {:g}, latitude {:g}").format(quake["lon"], quake["lat"]))
    parts += [say("{:g} km deep").format(quake["depth_km"])] if "depth_km" in quake else []
    return say(", ").join([*parts, say(_source_in_words(quake))])


def report(layers: Layers, settings: Mapping[str, Any], models: pd.DataFrame, language: str) -> str:
    from geoquake.present._maps import labelled_zones, single_maps

    say, totals = Language(language), _kind(layers, "total")
    gaps = totals[totals["name"].str.contains("not_assessed|outside|beyond") & (totals["value"] != 0)]
    title, worst = settings.get("title") or say("Earthquake damage estimate"), worst_zones(layers)
    doubtful = models[models["standing"] != "published"] if len(models) else models
    inputs = layers["provenance"].query("kind == 'input'")
    how_read = layers.get("how_read", pd.DataFrame(columns=["layer", "file", "kind", "note"]))
    doubts = how_read.loc[how_read["kind"] == "doubt", "note"]
    sections = {
        CHECK_FIRST: _list(map(say.note, doubts)) if len(doubts) else "",
        "Headline figures": _headlines(layers, say),
        "Maps": "".join(_picture(*found) for found in single_maps(layers, say)),
        "The worst zones": ""
        if worst is None
        else _zone_table(worst, dict(zip(totals["name"], totals["text"], strict=True)), say)
        + _picture(labelled_zones(layers, worst, say), say("The worst zones")),
        "What was left out": _figures(gaps, say) + _list(map(say.note, _kind(layers, "warning")["text"]))
        if len(gaps) or len(_kind(layers, "warning"))
        else f"<p>{say('Every row of the inputs was assessed.')}</p>",
        "What was assumed": _list(map(say.note, _kind(layers, "assumption")["text"])),
        "Models that are fitted, unconfirmed, stand-ins or your own": _table(
            [say("Model"), say("Standing"), say("Source")],
            (
                [str(name), say(row["standing"]), f"{row['citation']}. {row['note']}"]
                for name, row in doubtful.iterrows()
            ),
            "words",
        ),
        "All figures": _figures(totals[~totals["name"].str.endswith(_SPREAD)], say),
        HEADING: _how_read_table(how_read, say),
        "Inputs": _table(
            [say("File"), "SHA-256"], zip(inputs["name"], inputs["value"].str[7:23], strict=True), "words"
        ),
    }
    body = "\n".join(f"<section><h2>{say(name)}</h2>{text}</section>" for name, text in sections.items() if text)
    return f"""<!DOCTYPE html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{escape(title)}</title><style>{(files("geoquake.present") / "report.css").read_text("utf-8")}</style></head>
<body><h1>{escape(title)}</h1><p>{escape(_scenario(settings, say))}</p><p class="caution">{say(_CAUTION)}</p>
{body}
<footer>{say("Written by geoquake {}.").format(__version__)}</footer></body></html>
"""


def cell(layers: Layers, title: str | None) -> str:
    """The headline figures, with everything else folded away."""
    say, totals, models = Language("en"), _kind(layers, "total"), _kind(layers, "model")
    folded = {
        "Warnings": list(_kind(layers, "warning")["text"]),
        "Assumptions": list(_kind(layers, "assumption")["text"]),
        HEADING: [
            f"{file}. {label.capitalize()}: {', '.join(items)}"
            for file, facts in (by_file(layers["how_read"]) if "how_read" in layers else ())
            for label, items in facts.items()
        ],
        "Models that are not confirmed": [
            f"{row.name} ({row.text})" for row in models.itertuples() if row.text != "published"
        ],
        "All figures": [f"{row.text}: {figure_text(row.value, row.unit)}" for row in totals.itertuples()],
        "Layers": [f"{name}: {len(frame):,} rows" for name, frame in layers.items()],
    }
    details = (
        f"<details{' open' * (name == 'Warnings')}><summary>{name} ({len(items)})</summary>{_list(items)}</details>"
        for name, items in folded.items()
        if items
    )
    heading = f"<b>{escape(title or 'Result')}</b><p>{_CAUTION}</p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{_headlines(layers, say)}{"".join(details)}</div>'
