"""The ``geoquake`` command. Heavy libraries load only when a command needs them."""

import gc
from pathlib import Path
from typing import Annotated, Literal, cast

import typer

from geoquake._online import commands
from geoquake._terminal import explained, say, showing_progress
from geoquake._version import __version__
from geoquake.errors import InputError

__all__ = ["app"]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

_StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file, in TOML.")]
_ResultFile = Annotated[Path, typer.Argument(metavar="RESULT", help="A GeoPackage that geoquake wrote.")]
_VehicleWidth = Annotated[float | None, typer.Option(help="The vehicle's width in m. Default: the study's.")]
_OnHighways = Annotated[bool, typer.Option("--highways", help="On the highways, not the streets.")]
_Place = tuple[float, ...] | int | str


def _print_version(asked: bool) -> None:
    if asked:
        say(f"geoquake {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """What an earthquake will do to a city. Start with: geoquake demo demo"""


app.command("download")(commands.download)
app.command("rapid")(commands.rapid)
app.command("sources")(commands.sources)


@app.command("run")
def _run(
    study: _StudyFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The GeoPackage to write. Default: result.gpkg beside the study."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Also save an overview of maps, as .png, .pdf or .svg.")] = None,
    geotiffs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also save shaking and the maps of classes as GeoTIFFs.")
    ] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep the geometry here, so that later runs skip it.")
    ] = None,
    dask: Annotated[bool, typer.Option("--dask", help="Run the buildings in partitions, on Dask.")] = False,
    workers: Annotated[int | None, typer.Option(min=1, help="For Dask: local processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="For Dask: your own cluster.")] = None,
    mesh: Annotated[str, typer.Option(help="For Dask: the mesh level of the partitions.")] = "2",
) -> None:
    """Run a study, write its GeoPackage and print a summary."""
    output = output or study.with_name("result.gpkg")
    with explained(), showing_progress() as progress:
        from geoquake import Study
        from geoquake.io._geopackage.result import check_geopackage_target
        from geoquake.study._study import runner_of

        # What has been imported stays until the process ends, so the collector need never look at it again.
        gc.freeze()
        loaded = Study.from_file(study)
        if cache is not None:
            loaded = loaded.replace(cache=cache)
        # Names that cannot be written are refused before the run, which may be long.
        if plot is not None:
            from geoquake.present._maps import check_picture_name

            check_picture_name(plot)

        if dask or workers or scheduler:
            if geotiffs is not None:
                raise InputError("--geotiffs needs a run in memory. A study with no [buildings] will do.")
            level = int(mesh) if mesh.isdecimal() else mesh
            result = loaded.run_on_dask(output, workers=workers, scheduler=scheduler, mesh=level, progress=progress)
            written = [output, output.with_suffix(".parquet")]
        else:
            inputs = list(runner_of(loaded).read(progress).ledger.files)
            check_geopackage_target(output, inputs)
            result = loaded.run(progress=progress)
            if geotiffs is None:
                # Writing a large result needs the memory that the prepared study holds, and a copy holds none.
                loaded = loaded.replace()
            progress(f"Writing {output.name}")
            written = [result.to_geopackage(output)]

        if plot is not None:
            progress("Drawing the maps")
            written.append(result.to_picture(plot))
        if geotiffs is not None:
            progress("Writing GeoTIFFs")
            written += loaded.to_geotiffs(geotiffs)
    files = " and ".join(map(str, written))
    say(f"{result}\n\nWrote {files}")


@app.command("check")
def _check(study: _StudyFile) -> None:
    """Say how a study's files are understood, and try it out. Writes no result."""
    with explained(), showing_progress() as progress:
        from geoquake import Study
        from geoquake.present._summary import CHECK_FIRST, bullets, how_read_lines
        from geoquake.study._how_read import unrecognised_layers
        from geoquake.study._study import runner_of

        runner = runner_of(Study.from_file(study))
        trial = runner.try_out(progress)
    assert trial is not None
    how_read = trial.how_read
    doubts = list(how_read.loc[how_read["kind"] == "doubt", "note"])
    doubts += [f"No attribute of the {name} is known." for name in unrecognised_layers(how_read)]
    # The trial's own notes would speak of its few realisations, so these are from reading and preparing.
    other_warnings = [text for text in runner.ledger.warnings if text not in doubts]

    lines = ["The study can run, but may not mean what you think." if doubts else "No problems found."]
    lines += bullets(CHECK_FIRST, doubts)
    lines += how_read_lines(how_read)
    lines += bullets("Warnings", other_warnings)
    lines += bullets("Assumptions", runner.ledger.assumptions)
    say("\n".join(lines))


@app.command("init")
def _init(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Your files, or folders of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The study file to write.")] = Path("study.toml"),
) -> None:
    """Look at your files and write a commented study for them."""
    with explained():
        from geoquake.present._summary import bullets
        from geoquake.study._init import write_study

        notes, problems = write_study(files, output)
    lines = [f"Wrote {output}"]
    lines += bullets("Files", notes)
    lines += bullets("To fix before it can run", problems)
    lines += ["", f"Set the earthquake in it, then: geoquake run {output}"]
    say("\n".join(lines))


@app.command("report")
def _report(
    result: _ResultFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The HTML file to write. Default: beside the result.")
    ] = None,
    lang: Annotated[str, typer.Option(metavar="en|ja", help="English or Japanese.")] = "en",
    one_page: Annotated[bool, typer.Option("--one-page", help="Only the main figures and worst areas.")] = False,
) -> None:
    """Write a report that can be opened offline and printed."""
    with explained():
        from geoquake import Result

        stored = Result.from_geopackage(result)
        # The report itself refuses any other language, and names those that it has.
        language = cast(Literal["en", "ja"], lang)
        written = stored.to_report(output or result.with_suffix(".html"), language, one_page=one_page)
    say(f"Wrote {written}")


@app.command("demo")
def _demo(folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write it.")]) -> None:
    """Write a synthetic district and its study.toml, and run it."""
    with explained():
        from geoquake.demo._write import write_demo

        study = write_demo(folder)
    _run(study, output=folder / "result.gpkg", plot=folder / "overview.png")


def _place(text: str) -> _Place:
    """LON,LAT; or a node's number; or else a name."""
    try:
        if "," in text:
            return tuple(float(part) for part in text.split(","))
        return int(text)
    except ValueError:
        return text


@app.command("update")
def _update(
    result: _ResultFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The GeoPackage to write. It can be RESULT.")],
    reports: Annotated[
        list[Path] | None, typer.Argument(metavar="[REPORTS]...", help="Files of field reports.")
    ] = None,
    max_distance: Annotated[float, typer.Option(help="How far, in m, a position may be from its road.")] = 30.0,
) -> None:
    """Apply field reports, and edits to the column "reported", and redo evacuation."""
    with explained():
        from geoquake import Result

        stored = Result.from_geopackage(result)
        updated = stored.with_reports(*(reports or []), max_distance_m=max_distance)
        updated.to_geopackage(output)
    say(f"{updated}\n\nWrote {output}")


@app.command("detour")
def _detour(
    result: _ResultFile,
    start: Annotated[str, typer.Option("--from", metavar="LON,LAT", help="Or a node_id, or a site's name.")],
    end: Annotated[str, typer.Option("--to", metavar="LON,LAT", help="Or a node_id, or a site's name.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A GeoPackage for the routes.")] = None,
    reliable: Annotated[bool, typer.Option("--reliable", help="The likeliest to be open, not the shortest.")] = False,
    alternatives: Annotated[int, typer.Option(min=0, max=20, help="How many other routes to look for.")] = 0,
    width: _VehicleWidth = None,
    highways: _OnHighways = False,
    one_way: Annotated[bool, typer.Option(help="Respect one-way streets.")] = True,
) -> None:
    """Find a way around closed roads."""
    with explained():
        from geoquake import Result
        from geoquake.io._files.atomic import check_target

        detour = Result.from_geopackage(result).detour(
            _place(start),
            _place(end),
            "reliable" if reliable else "shortest",
            alternatives=alternatives,
            vehicle_width_m=width,
            one_way=one_way,
            network="highways" if highways else None,
        )
        if output is not None:
            check_target(output, [result])
            detour.to_geopackage(output)
    say(f"{detour}\n\nWrote {output}" if output else str(detour))


@app.command("reopening")
def _reopening(result: _ResultFile, width: _VehicleWidth = None, highways: _OnHighways = False) -> None:
    """Rank closed links by what reopening each restores, as CSV."""
    with explained():
        from geoquake import Result

        stored = Result.from_geopackage(result)
        ranked = stored.reopening(vehicle_width_m=width, network="highways" if highways else None)
    columns = ["rank", "link_id", "closure", "crossings_reconnected", "detour_m"]
    csv = ranked[columns].to_csv(index=False, float_format="%.0f", lineterminator="\n")
    say(csv.rstrip())


@app.command("models")
def _models(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Print this model's coefficients as CSV.")
    ] = None,
) -> None:
    """List each model with its citation, range and standing."""
    with explained():
        from geoquake._settings import suggestion
        from geoquake.models import catalogue
        from geoquake.present._summary import model_text

        models = catalogue()
        if name is None:
            say("\n\n".join(map(model_text, models.values())))
        elif name not in models:
            raise InputError(f'There is no model "{name}". {suggestion(name, models)}')
        else:
            csv = models[name].table().to_csv(index=False, lineterminator="\n")
            say(csv.rstrip())
