"""Zip, gzip and tar files, and the files in a folder or an archive.

Throughout, ``origin`` is what messages call the file.
"""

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
from geoquake._notes import Private
from geoquake.errors import InputError
from geoquake.io._files import messages

T = TypeVar("T")
NameFilter = Callable[[PurePosixPath], bool]

# GSI serves a zip of zips.
MAX_DEPTH = 2
MAX_BYTES = 32 * 2**30
# Real data shrinks up to about a hundredfold.
MAX_RATIO = 300
# A small file does no harm, however well it packs.
_RATIO_FROM_BYTES = 2**26
_BLOCK_BYTES = 2**22
_UTF8_NAME_FLAG = 0x800
_MOST_NAMES_SHOWN = 12
_BROKEN = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError)


def refuse_inflation(members: Sequence[zipfile.ZipInfo], origin: str) -> None:
    """Refuse members of a zip that would unpack to more than real data does."""
    unpacked_bytes = sum(member.file_size for member in members)
    packed_bytes = sum(member.compress_size for member in members)
    _refuse_sizes(unpacked_bytes, packed_bytes, origin)


def _refuse_sizes(unpacked_bytes: int, packed_bytes: int, origin: str) -> None:
    packs_too_well = unpacked_bytes > _RATIO_FROM_BYTES and unpacked_bytes > MAX_RATIO * packed_bytes
    if unpacked_bytes > MAX_BYTES or packs_too_well:
        raise InputError(
            f"{origin} would unpack from {packed_bytes:,} to {unpacked_bytes:,} bytes. The limits are "
            f"{MAX_BYTES // 2**30} GiB and {MAX_RATIO} times the packed size. If you trust it, unpack it yourself."
        )


def refuse_nesting(depth: int, origin: str) -> None:
    """Refuse to open an archive that came out of ``depth`` others, if that is too many."""
    if depth >= MAX_DEPTH:
        raise InputError(f"{origin} has archives more than {MAX_DEPTH} deep inside each other. Unpack it yourself.")


def _member_name(member: zipfile.ZipInfo) -> PurePosixPath:
    """A member's name. Japanese Windows writes CP932 without saying so."""
    name = member.orig_filename
    if not member.flag_bits & _UTF8_NAME_FLAG:
        for encoding in ("utf-8", "cp932"):
            try:
                # zipfile took the bytes for CP437, so encoding them so gives them back.
                name = name.encode("cp437").decode(encoding)
                break
            except UnicodeError:
                continue
    return PurePosixPath(name.replace("\\", "/"))


def _is_macos_metadata(name: PurePosixPath) -> bool:
    """macOS packs a file ``._name`` beside each real one."""
    return name.name.startswith("._")


@contextmanager
def _open_zip(path: Path | IO[bytes], origin: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except _BROKEN as error:
        raise InputError(f"{origin}: cannot be unzipped ({error}). Download or pack it again.") from None


def _gunzip(path: Path, origin: str, folder: Path) -> Path:
    inner_suffix = Path(path.stem).suffix.lower()
    target = folder / f"data{inner_suffix}"
    packed_bytes = path.stat().st_size
    try:
        with gzip.open(path) as source, target.open("wb") as file:
            # A gzip file states no size that can be trusted, so it is counted as it comes.
            for block in iter(partial(source.read, _BLOCK_BYTES), b""):
                file.write(block)
                _refuse_sizes(file.tell(), packed_bytes, origin)
    except (*_BROKEN, gzip.BadGzipFile) as error:
        raise InputError(f"{origin}: cannot be unpacked ({error}). Download or pack it again.") from None
    return target


def _data_sets(names: Iterable[PurePosixPath], suffixes: Collection[str]) -> list[PurePosixPath]:
    """The members of a zip that could be its data."""
    visible = [name for name in names if not _is_macos_metadata(name)]
    data_files = [name for name in visible if name.suffix.lower() in suffixes]
    without_text = [name for name in data_files if name.suffix.lower() != ".txt"]
    archives = [name for name in visible if name.suffix.lower() in (".zip", ".gz")]
    # A text file beside other data is its read-me, and an archive is opened only if there is nothing else.
    return without_text or archives or data_files


def _only_data_set(candidates: list[PurePosixPath], origin: str) -> PurePosixPath:
    if not candidates:
        raise InputError(f"{origin} holds no data file that geoquake reads.")
    if len(candidates) > 1:
        names = ", ".join(map(str, candidates[:_MOST_NAMES_SHOWN]))
        raise InputError(f'{origin} holds several data sets: {names}. Choose one with layer = "...".')
    return candidates[0]


def _unzip(
    path: Path, origin: str, folder: Path, suffixes: Collection[str], wanted: str | None
) -> tuple[Path, str | None]:
    with _open_zip(path, origin) as archive:
        members = {_member_name(member): member for member in archive.infolist() if not member.is_dir()}
        candidates = _data_sets(members, suffixes)
        named = [name for name in candidates if wanted in (str(name), name.name, name.stem)]
        chosen = _only_data_set(named or candidates, origin)

        # Side files, such as a shapefile's .dbf, differ from it only in their suffix.
        parts = {name: member for name, member in members.items() if name.with_suffix("") == chosen.with_suffix("")}
        refuse_inflation(list(parts.values()), origin)
        # Only suffixes come from the archive, so no member can name a place outside the folder.
        stem = "data"
        if chosen.suffix.lower() == ".gz":
            stem += PurePosixPath(chosen.stem).suffix
        for name, member in parts.items():
            target = folder / f"{stem}{name.suffix.lower()}"
            with archive.open(member) as source, target.open("wb") as file:
                shutil.copyfileobj(source, file)
    still_wanted = None if named else wanted
    return folder / f"{stem}{chosen.suffix.lower()}", still_wanted


@contextmanager
def unpacked(
    path: Path, origin: str, suffixes: Collection[str], wanted: str | None
) -> Iterator[tuple[Path, str | None]]:
    """Unpack the one data set in a zip or a gzip file, with its side files, into a temporary folder.

    Parameters
    ----------
    suffixes
        Those of the files that count as data.
    wanted
        The user's ``layer`` setting. It may name a member of the zip, or a layer within the member.

    Yields
    ------
    The unpacked file, and ``wanted`` unless it named the member.
    """
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix.lower() == ".gz":
            yield _gunzip(path, origin, Path(folder)), wanted
        else:
            yield _unzip(path, origin, Path(folder), suffixes, wanted)


def readable(readers: Iterable[tuple[PurePath, Callable[[], T]]], layer: str, origin: str, ledger: Ledger) -> list[T]:
    """Read each file of a collection. One that cannot be read is left out with a warning, unless all are.

    Parameters
    ----------
    readers
        Each file's name, and the function that reads it.
    layer, origin
        The collection's section of the study, and its name.
    """
    contents = []
    errors = {}
    for name, read in readers:
        try:
            contents.append(read())
        except InputError as error:
            errors[name.name] = error
    if errors and not contents:
        raise next(iter(errors.values()))
    for file, cause in errors.items():
        ledger.record(Fact(layer, origin, "left_out", note=f"the file {file}, which cannot be read"))
        # An error may name a row or quote a cell.
        note = messages.FILE_LEFT_OUT(file=file, collection=origin, cause=Private(f" {cause}"))
        ledger.doubt(layer, origin, note)
    return contents


@dataclass(frozen=True)
class Member:
    """A file in a folder or an archive, which is not opened until it is read."""

    origin: str
    open: Callable[[], IO[bytes] | None]

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        """Open the file. A failure to open or to read it becomes an `InputError`."""
        try:
            file = self.open()
            # tarfile gives None only for what is no regular file, and those are never made members.
            assert file is not None
            with file:
                yield file
        except (*_BROKEN, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.origin} cannot be read: {cause}.") from None

    def __call__(self, size: int) -> bytes:
        """The first ``size`` bytes, or all of them for -1."""
        with self.stream() as file:
            return file.read(size)


def _zip_members(archive: zipfile.ZipFile, origin: str, is_wanted: NameFilter) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """The wanted members of a zip, in the order of their names."""
    by_name = {_member_name(member): member for member in archive.infolist()}
    members = {name: by_name[name] for name in sorted(filter(is_wanted, by_name))}
    refuse_inflation(list(members.values()), origin)
    return members


def _is_zip(name: PurePosixPath) -> bool:
    return name.suffix.lower() == ".zip" and not _is_macos_metadata(name)


def _files_in_zip(path: Path, is_wanted: NameFilter) -> Iterator[tuple[PurePosixPath, Member]]:
    """The wanted members of a zip; if it has none, those of the zips in it."""
    origin = path.name
    with _open_zip(path, origin) as archive:
        packed_bytes = path.stat().st_size
        members = _zip_members(archive, origin, is_wanted)
        for name, member in members.items():
            yield name, Member(origin, partial(archive.open, member))
        if members:
            return

        unpacked_bytes = 0
        for inner_zip in _zip_members(archive, origin, _is_zip).values():
            with _open_zip(io.BytesIO(archive.read(inner_zip)), origin) as nested:
                for name, member in _zip_members(nested, origin, is_wanted).items():
                    # Each inner zip may be within the limits, and all of them together not.
                    unpacked_bytes += member.file_size
                    _refuse_sizes(unpacked_bytes, packed_bytes, origin)
                    yield name, Member(origin, partial(nested.open, member))


def _files_in_tar(path: Path, is_wanted: NameFilter) -> Iterator[tuple[PurePosixPath, Member]]:
    try:
        with tarfile.open(path) as archive:
            for entry in archive:
                # Reaching an entry unpacks all that comes before it, wanted or not.
                _refuse_sizes(entry.offset_data + entry.size, path.stat().st_size, path.name)
                name = PurePosixPath(entry.name)
                if entry.isfile() and is_wanted(name):
                    yield name, Member(path.name, partial(archive.extractfile, entry))
    except (*_BROKEN, OSError) as error:
        raise InputError(f"{path.name}: cannot be unpacked ({error}). Download or pack it again.") from None


def files_in(
    path: Path, suffixes: Collection[str], keep: NameFilter | None = None
) -> Iterator[tuple[PurePosixPath, Member]]:
    """The files with some suffixes: the path itself, or those in a zip, a tar.gz, or a folder and its archives.

    Parameters
    ----------
    suffixes
        In lower case, with the dot.
    keep
        A further test of each file's name.

    Yields
    ------
    Each file's name within the path, and the file. Read it before asking for the next, which may close its archive.
    """

    def is_wanted(name: PurePosixPath) -> bool:
        if name.suffix.lower() not in suffixes or _is_macos_metadata(name):
            return False
        return keep is None or keep(name)

    if path.is_dir():
        for file in sorted(entry for entry in path.rglob("*") if entry.is_file()):
            relative = PurePosixPath(file.relative_to(path).as_posix())
            for name, member in files_in(file, suffixes, keep):
                # A file that is not itself wanted is an archive, and the name is one within it.
                full_name = relative if is_wanted(relative) else relative / name
                yield full_name, member
    elif path.suffix.lower() == ".zip":
        yield from _files_in_zip(path, is_wanted)
    elif path.name.lower().endswith((".tar.gz", ".tgz")):
        yield from _files_in_tar(path, is_wanted)
    elif is_wanted(PurePosixPath(path.name)):
        yield PurePosixPath(path.name), Member(path.name, lambda: path.open("rb"))
