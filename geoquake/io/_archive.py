"""Zip files, and the files in a folder or an archive."""

import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from geoquake.errors import InputError

MAX_BYTES = 32 * 2**30
# Real data shrinks up to about a hundredfold.
MAX_RATIO, _RATIO_FROM_BYTES = 300, 2**26
_BROKEN = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError)


def refuse_inflation(members: Sequence[zipfile.ZipInfo], origin: str) -> None:
    _refuse_sizes(sum(member.file_size for member in members), sum(member.compress_size for member in members), origin)


def _refuse_sizes(size: int, packed: int, origin: str) -> None:
    if size > MAX_BYTES or (size > _RATIO_FROM_BYTES and size > MAX_RATIO * packed):
        raise InputError(
            f"{origin} would unpack from {packed:,} to {size:,} bytes. The limits are {MAX_BYTES // 2**30} GiB "
            f"and {MAX_RATIO} times the packed size. If you trust it, unpack it yourself."
        )


def member_name(member: zipfile.ZipInfo) -> PurePosixPath:
    """A member's name. Japanese Windows writes CP932 without saying so."""
    name = member.orig_filename
    if not member.flag_bits & 0x800:
        for encoding in ("utf-8", "cp932"):
            try:
                name = name.encode("cp437").decode(encoding)
                break
            except UnicodeError:
                continue
    return PurePosixPath(name.replace("\\", "/"))


@contextmanager
def opened(path: Path, origin: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _BROKEN as error:
        raise InputError(f"{origin}: cannot be unzipped ({error}). Download or pack it again.") from None


@contextmanager
def unpacked(path: Path, suffixes: Collection[str], wanted: str | None) -> Iterator[tuple[Path, str | None]]:
    """The one data set in a zip, with its side files, in a temporary folder.

    Also gives back ``wanted``, unless it was used up in choosing the member.
    """
    with opened(path, path.name) as archive, tempfile.TemporaryDirectory() as folder:
        members = {member_name(member): member for member in archive.infolist() if not member.is_dir()}
        found = [name for name in members if name.suffix.lower() in suffixes and not name.name.startswith("._")]
        # A text file beside other data is its read-me.
        found = [name for name in found if name.suffix.lower() != ".txt"] or found
        if chosen := [name for name in found if wanted in (str(name), name.name, name.stem)]:
            found, wanted = chosen, None
        if not found:
            raise InputError(f"{path.name} holds no data file that geoquake reads.")
        if len(found) > 1:
            names = ", ".join(map(str, found[:12]))
            raise InputError(f'{path.name} holds several data sets: {names}. Choose one with layer = "...".')
        parts = {name: member for name, member in members.items() if name.with_suffix("") == found[0].with_suffix("")}
        refuse_inflation(list(parts.values()), path.name)
        for name, member in parts.items():
            # Only the suffix comes from the archive, so no member can name a place outside the folder.
            with archive.open(member) as source, Path(folder, f"data{name.suffix.lower()}").open("wb") as target:
                shutil.copyfileobj(source, target)
        yield Path(folder, f"data{found[0].suffix.lower()}"), wanted


@dataclass(frozen=True)
class Member:
    """A file in a folder or an archive. Called with a size, it gives that many of its first bytes; with -1, all."""

    origin: str
    open: Callable[[], IO[bytes] | None]

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        try:
            file = self.open()
            assert file is not None
            with file:
                yield file
        except (*_BROKEN, OSError) as error:
            raise InputError(f"{self.origin} cannot be read: {getattr(error, 'strerror', None) or error}.") from None

    def __call__(self, size: int) -> bytes:
        with self.stream() as file:
            return file.read(size)


def files_in(
    path: Path, suffixes: Collection[str], keep: Callable[[PurePosixPath], bool] | None = None
) -> Iterator[tuple[PurePosixPath, Member]]:
    """The files with some suffixes: the path itself, or those in a zip, a tar.gz, or a folder and its archives."""

    def wanted(name: PurePosixPath) -> bool:
        return name.suffix.lower() in suffixes and not name.name.startswith("._") and (keep is None or keep(name))

    if path.is_dir():
        for inner in sorted(entry for entry in path.rglob("*") if entry.is_file()):
            place = PurePosixPath(inner.relative_to(path).as_posix())
            for name, member in files_in(inner, suffixes, keep):
                yield (place if wanted(place) else place / name), member
    elif path.suffix.lower() == ".zip":
        with opened(path, path.name) as archive:
            members = {member_name(member): member for member in archive.infolist() if wanted(member_name(member))}
            refuse_inflation(list(members.values()), path.name)
            for name in sorted(members):
                yield name, Member(path.name, partial(archive.open, members[name]))
    elif path.name.lower().endswith((".tar.gz", ".tgz")):
        try:
            with tarfile.open(path) as bundle:
                for entry in bundle:
                    _refuse_sizes(entry.offset_data + entry.size, path.stat().st_size, path.name)
                    if entry.isfile() and wanted(PurePosixPath(entry.name)):
                        yield PurePosixPath(entry.name), Member(path.name, partial(bundle.extractfile, entry))
        except (*_BROKEN, OSError) as error:
            raise InputError(f"{path.name}: cannot be unpacked ({error}). Download or pack it again.") from None
    elif wanted(PurePosixPath(path.name)):
        yield PurePosixPath(path.name), Member(path.name, lambda: path.open("rb"))
