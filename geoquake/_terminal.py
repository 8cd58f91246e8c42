"""How the commands print, show progress, and end on an error."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from geoquake._console import for_console
from geoquake.errors import GeoquakeError, InputError

# In a log, work that is done sooner than this shows no progress.
_QUIET_SECONDS = 3.0


def say(text: str, err: bool = False) -> None:
    """Print a line, in whatever the console can show."""
    stream = sys.stderr if err else sys.stdout
    typer.echo(for_console(text, stream), err=err)


def _show_warning(message: Warning | str, *place: object, **more: object) -> None:
    """In place of `warnings.showwarning`, whose file and line mean nothing to a user."""
    say(f"Warning: {message}", err=True)


@contextmanager
def explained() -> Iterator[None]:
    """End on the error's own words and a non-zero exit, with no traceback."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            yield
    except GeoquakeError as error:
        problems = error.problems if isinstance(error, InputError) else [str(error)]
        for problem in problems:
            say(f"Error: {problem}", err=True)
        if len(problems) > 1:
            say(f"{len(problems)} problems.", err=True)
        raise typer.Exit(1) from None
    except BrokenPipeError:
        # The reader has gone, as ``head`` does, and typer ends quietly on that.
        raise
    except OSError as error:
        say(f"Error: {error}", err=True)
        raise typer.Exit(1) from None


@contextmanager
def showing_progress(spins: bool = True) -> Iterator[Callable[[str], None]]:
    """A spinner in a terminal; in a log, or if it never ``spins``, a line per step once the work has proved long."""
    if spins and sys.stderr.isatty():
        from rich.console import Console

        # The usual spinner is drawn in Braille, which older code pages lack.
        with Console(stderr=True).status("Starting", spinner="line") as status:
            yield lambda step: status.update(for_console(step, sys.stderr))
        return
    start = time.monotonic()

    def log(step: str) -> None:
        elapsed = time.monotonic() - start
        if elapsed > _QUIET_SECONDS:
            say(f"[{elapsed:4.0f} s] {step}", err=True)

    yield log
