"""The folder that a download fills. It remembers what it wrote, so that nothing of the user's is replaced."""

import json
from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path
from typing import Any

from geoquake._notes import Words
from geoquake._online import messages
from geoquake.errors import OutputError
from geoquake.io._files.atomic import name_beside, replacing
from geoquake.io._files.hashes import hash_path

_RECORD = ".geoquake-download.json"


class Folder:
    """A folder for the data of one place.

    Attributes
    ----------
    hashes
        Of each file that this download or an earlier one wrote, by its name.
    credits
        For each source of those files, by its name: the keys of its ``[[credits]]``.
    notes
        What the user should be told of files that were left as they are.
    """

    def __init__(self, path: Path, place: str) -> None:
        if path.exists() and not path.is_dir():
            raise OutputError(f"{path} is a file. Give the name of a folder.")
        self.path = path
        self.hashes: dict[str, str] = {}
        self.credits: dict[str, dict[str, Any]] = {}
        self.notes: list[Words] = []
        self._place = place
        self._recall()

    def _recall(self) -> None:
        try:
            record = json.loads((self.path / _RECORD).read_bytes())
            place = record["place"]
            hashes = dict(record["hashes"])
            credits = {
                name: keys | {"retrieved": date.fromisoformat(keys["retrieved"])}
                for name, keys in record["credits"].items()
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            # With no record, every file counts as the user's.
            return
        if place != self._place:
            raise OutputError(
                f"{self.path} holds the download of {place}, and this one is of {self._place}. Choose another folder."
            )
        self.hashes = {name: digest for name, digest in hashes.items() if (self.path / name).is_file()}
        self.credits = credits

    def remember(self) -> None:
        """Save the record, for the next download into this folder."""
        record = {"place": self._place, "hashes": self.hashes, "credits": self.credits}
        with replacing(self.path / _RECORD) as draft:
            draft.write_text(json.dumps(record, ensure_ascii=False, indent=1, default=str), encoding="utf-8")

    def write(self, name: str, write: Callable[[Path], object]) -> Path:
        """Have ``write`` make a file, whole or not at all. It goes beside one of that name that is the user's."""
        path = self.path / name
        is_users = path.exists() and (not path.is_file() or hash_path(path) != self.hashes.get(name))
        target = name_beside(path, "new") if is_users else path
        with replacing(target) as draft:
            write(draft)
        if not is_users:
            self.hashes[name] = hash_path(path)
            self.remember()
        elif hash_path(target) == self.hashes.get(name):
            # It is the very file that the user began with, so there is nothing new to offer.
            target.unlink()
            return path
        else:
            self.notes.append(messages.LEFT_AS_IT_IS.filled(file=name, new=target.name))
        return target

    def refuse_strangers(self, names: Iterable[str]) -> None:
        """Refuse a folder in which one of some files is not from a download, since the study would read it."""
        for name in names:
            if (self.path / name).exists() and not self.has(name):
                raise OutputError(f"{self.path / name} is not from a download. Move it, or choose another folder.")

    def has(self, name: str) -> bool:
        """Whether a download wrote a file that is still there. The user may have edited it since."""
        return name in self.hashes
