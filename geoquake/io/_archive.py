"""Zip files."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from geoquake.errors import InputError

MAX_BYTES = 32 * 2**30
# Real data shrinks up to about a hundredfold.
MAX_RATIO, _RATIO_FROM_BYTES = 300, 2**26


def refuse_inflation(members: Sequence[zipfile.ZipInfo], origin: str) -> None:
    size, packed = (sum(getattr(member, name) for member in members) for name in ("file_size", "compress_size"))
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
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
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
