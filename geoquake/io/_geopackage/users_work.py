"""Keeping what a user has stored in a GeoPackage that is about to be replaced."""

import sqlite3
import warnings
from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from geoquake.errors import GeoquakeWarning
from geoquake.io._files.atomic import name_beside

STYLES = "layer_styles"
STYLE_NAME = "geoquake"
_PROJECTS = "qgis_projects"
_MOST_NAMES_SHOWN = 8
# The tables that GeoPackage and SQLite keep for themselves start so.
_OF_THE_FORMAT = ("gpkg_", "rtree_", "sqlite_", "gpkgext_")


def _tables(database: sqlite3.Connection) -> dict[str, str]:
    """The statement that made each table and view, by its name."""
    rows = database.execute("select name, sql from sqlite_master where type in ('table', 'view')")
    return {name: statement for name, statement in rows if not name.startswith(_OF_THE_FORMAT)}


def _users_styles(database: sqlite3.Connection) -> set[tuple[str, str]]:
    """The layer and the name of each style that geoquake did not write."""
    if STYLES not in _tables(database):
        return set()
    return set(database.execute(f"select f_table_name, styleName from {STYLES} where styleName <> ?", [STYLE_NAME]))


def _copy_projects(old: sqlite3.Connection, new: sqlite3.Connection, create_statement: str) -> None:
    new.execute(create_statement)
    for row in old.execute(f"select * from {_PROJECTS}"):
        placeholders = ", ".join("?" for _ in row)
        new.execute(f"insert into {_PROJECTS} values ({placeholders})", row)
    new.commit()


def _keep_a_copy(old: sqlite3.Connection, old_path: Path, lost: list[str]) -> None:
    spare = name_beside(old_path, "before")
    # Unlike a copy of the file, a backup includes what is still in its journal.
    with closing(sqlite3.connect(spare)) as copy:
        old.backup(copy)
    warnings.warn(
        f"{old_path.name} held work that is not geoquake's ({', '.join(lost[:_MOST_NAMES_SHOWN])}). The file as it was "
        f"is kept as {spare.name}.",
        GeoquakeWarning,
        stacklevel=3,
    )


def keep_users_work(old_path: Path, draft: Path, replaceable: Collection[str]) -> None:
    """Carry saved QGIS projects over to the ``draft``. If anything else would be lost, keep a copy of the old file.

    Parameters
    ----------
    old_path, draft
        The file that is there, and the one that is to take its place.
    replaceable
        The tables that geoquake writes, and so may drop.
    """
    with closing(sqlite3.connect(old_path)) as old, closing(sqlite3.connect(draft)) as new:
        try:
            tables = _tables(old)
            styles = _users_styles(old)
        except sqlite3.OperationalError:
            # It is locked or cannot be read, and may well hold work.
            raise
        except sqlite3.DatabaseError:
            # It is no GeoPackage, so nothing was stored in it.
            return
        if _PROJECTS in tables and _PROJECTS not in _tables(new):
            _copy_projects(old, new, tables[_PROJECTS])

        lost_tables = tables.keys() - _tables(new).keys() - {STYLES, *replaceable}
        lost_styles = styles - _users_styles(new)
        lost = sorted(lost_tables) + [f"the style {name} of {layer}" for layer, name in sorted(lost_styles)]
        if lost:
            _keep_a_copy(old, old_path, lost)
