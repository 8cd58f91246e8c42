"""Zip files, and the files in a folder or an archive."""

import gzip
import io
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, TypeVar

from geoquake._ledger import Fact, Ledger
from geoquake.errors import InputError

T = TypeVar("T")
# GSI serves a zip of zips.
MAX_DEPTH = 2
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
def opened(path: Path | IO[bytes], origin: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _BROKEN as error:
        raise InputError(f"{origin}: cannot be unzipped ({error}). Download or pack it again.") from None


def refuse_nesting(depth: int, origin: str) -> None:
    """Refuse to open an archive that came out of ``depth`` others, if that is too many."""
    if depth >= MAX_DEPTH:
        raise InputError(f"{origin} has archives more than {MAX_DEPTH} deep inside each other. Unpack it yourself.")


def _gunzip(path: Path, origin: str, folder: Path) -> Path:
    """A gzip file states no size that can be trusted, so it is counted as it comes."""
    target = folder / f"data{Path(path.stem).suffix.lower()}"
    packed = path.stat().st_size
    try:
        with gzip.open(path) as source, target.open("wb") as file:
            for block in iter(partial(source.read, 2**22), b""):
                file.write(block)
                _refuse_sizes(file.tell(), packed, origin)
    except (*_BROKEN, gzip.BadGzipFile) as error:
        raise InputError(f"{origin}: cannot be unpacked ({error}). Download or pack it again.") from None
    return target


def _unzip(
    path: Path, origin: str, folder: Path, suffixes: Collection[str], wanted: str | None
) -> tuple[Path, str | None]:
    with opened(path, origin) as archive:
        members = {member_name(member): member for member in archive.infolist() if not member.is_dir()}
        visible = [name for name in members if not name.name.startswith("._")]
        found = [name for name in visible if name.suffix.lower() in suffixes]
        # A text file beside other data is its read-me, and an archive is opened only if there is nothing else.
        inner = [name for name in visible if name.suffix.lower() in (".zip", ".gz")]
        found = [name for name in found if name.suffix.lower() != ".txt"] or inner or found
        chosen = [name for name in found if wanted in (str(name), name.name, name.stem)]
        if chosen:
            found = chosen
            wanted = None
        if not found:
            raise InputError(f"{origin} holds no data file that geoquake reads.")
        if len(found) > 1:
            names = ", ".join(map(str, found[:12]))
            raise InputError(f'{origin} holds several data sets: {names}. Choose one with layer = "...".')
        parts = {name: member for name, member in members.items() if name.with_suffix("") == found[0].with_suffix("")}
        refuse_inflation(list(parts.values()), origin)
        # Only suffixes come from the archive, so no member can name a place outside the folder.
        stem = "data" + (PurePosixPath(found[0].stem).suffix if found[0].suffix.lower() == ".gz" else "")
        for name, member in parts.items():
            with archive.open(member) as source, (folder / f"{stem}{name.suffix.lower()}").open("wb") as target:
                shutil.copyfileobj(source, target)
    return folder / f"{stem}{found[0].suffix.lower()}", wanted


@contextmanager
def unpacked(
    path: Path, origin: str, suffixes: Collection[str], wanted: str | None
) -> Iterator[tuple[Path, str | None]]:
    """The one data set in a zip or a gzip file, with its side files, in a temporary folder.

    Also gives back ``wanted``, unless it was used up in choosing the member.
    """
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix.lower() == ".gz":
            yield _gunzip(path, origin, Path(folder)), wanted
        else:
            yield _unzip(path, origin, Path(folder), suffixes, wanted)


def readable(readers: Iterable[tuple[PurePath, Callable[[], T]]], layer: str, origin: str, ledger: Ledger) -> list[T]:
    """What each file of a collection gives. One that cannot be read is left out with a warning, unless all are."""
    found = []
    failed = {}
    for name, read in readers:
        try:
            found.append(read())
        except InputError as error:
            failed[name.name] = error
    if failed and not found:
        raise next(iter(failed.values()))
    for file, cause in failed.items():
        ledger.record(Fact(layer, origin, "left_out", note=f"the file {file}, which cannot be read"))
        ledger.doubt(layer, origin, f"All of {file} is left out of {origin}, and is in no total. {cause}")
    return found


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


def _files_in_zip(
    archive: zipfile.ZipFile, origin: str, wanted: Callable[[PurePosixPath], bool], packed: int
) -> Iterator[tuple[PurePosixPath, Member]]:
    """The wanted members of a zip of ``packed`` bytes; if it has none, those of the zips in it."""

    def members_of(one: zipfile.ZipFile, keep: Callable[[PurePosixPath], bool]) -> dict[PurePosixPath, zipfile.ZipInfo]:
        members = {member_name(member): member for member in one.infolist() if keep(member_name(member))}
        refuse_inflation(list(members.values()), origin)
        return dict(sorted(members.items(), key=lambda pair: pair[0]))

    own = members_of(archive, wanted)
    for name, member in own.items():
        yield name, Member(origin, partial(archive.open, member))
    if own:
        return
    size = 0
    for inner in members_of(archive, lambda name: name.suffix.lower() == ".zip" and name.name[:2] != "._").values():
        with opened(io.BytesIO(archive.read(inner)), origin) as nested:
            for name, member in members_of(nested, wanted).items():
                size += member.file_size
                _refuse_sizes(size, packed, origin)
                yield name, Member(origin, partial(nested.open, member))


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
            yield from _files_in_zip(archive, path.name, wanted, path.stat().st_size)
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
