"""Whether a file that has arrived is whole, and of the kind that was asked for. Each check raises `Refused`."""

import gzip
import json
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath, PureWindowsPath

from geoquake.errors import InputError
from geoquake.io._files.archive import refuse_inflation

_GZIP_MARK = b"\x1f\x8b"
_PNG_START = b"\x89PNG\r\n\x1a\n"
_PNG_END = b"IEND\xaeB`\x82"
_WEB_PAGE = re.compile(rb"<!doctype html|<html|<head|<body", re.IGNORECASE)
_HEAD_BYTES = 1024
_BLOCK_BYTES = 2**20
# In a vector tile, this byte and then a length come before each layer.
_LAYER_MARK = 0x1A


class Refused(Exception):
    """A reply cannot be used, and asking again would not help. Its text says why."""


def too_large(max_bytes: float) -> Refused:
    """The refusal of an oversized reply."""
    return Refused(f"the reply is larger than its limit of {max_bytes / 1e6:g} MB")


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _tail(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _HEAD_BYTES, 0))
        return file.read()


def _gunzip(path: Path, max_bytes: float) -> None:
    """Unpack a file in its place."""
    unpacked = path.with_name(f"{path.name}.unpacked")
    try:
        with gzip.open(path) as source, unpacked.open("wb") as target:
            while block := source.read(_BLOCK_BYTES):
                target.write(block)
                if target.tell() > max_bytes:
                    raise too_large(max_bytes)
        unpacked.replace(path)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise Refused("the reply is compressed, and is cut short or damaged") from None
    finally:
        unpacked.unlink(missing_ok=True)


def _leaves_its_folder(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    return path.is_absolute() or ".." in path.parts or bool(PureWindowsPath(name).drive)


def _check_zip(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if _leaves_its_folder(name):
                    raise Refused(f"the zip holds a path outside itself, {name!r}")
            refuse_inflation(archive.infolist(), "it")
            if archive.testzip() is not None:
                raise zipfile.BadZipFile
    except InputError:
        raise Refused("the zip would unpack to more than real data does") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise Refused("the reply is not a whole zip") from None


def _check_json(path: Path) -> None:
    try:
        json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise Refused("the reply is not whole JSON") from None


def _check_png(path: Path) -> None:
    if not (_head(path).startswith(_PNG_START) and _tail(path).endswith(_PNG_END)):
        raise Refused("the reply is not a whole PNG")


def _check_xml(path: Path) -> None:
    """A large file is parsed only when it is read. Here it must end by closing the element that it opens with."""
    root = re.search(rb"<([\w:.-]+)[\s>]", _head(path))
    if root is None or not _tail(path).rstrip().endswith(b"</" + root[1] + b">"):
        raise Refused("the reply is not whole XML")


def _end_of_layer(data: bytes, start: int) -> int:
    """Where the layer that begins at ``start`` ends. Its length has seven bits to a byte, the lowest first."""
    length = 0
    for number, byte in enumerate(data[start + 1 : start + 6]):
        length |= (byte & 0x7F) << (7 * number)
        if byte < 0x80:
            return start + number + 2 + length
    return len(data) + 1


def _check_vector_tile(path: Path) -> None:
    """The lengths of its layers must add up to the file's. One that is cut short then never enters the cache."""
    data = path.read_bytes()
    position = 0
    while position < len(data) and data[position] == _LAYER_MARK:
        position = _end_of_layer(data, position)
    if position != len(data):
        raise Refused("the reply is not a whole vector tile")


_CHECKS: dict[str, Callable[[Path], None]] = {
    "zip": _check_zip,
    "json": _check_json,
    "png": _check_png,
    "xml": _check_xml,
    "mvt": _check_vector_tile,
}


def check_reply(path: Path, kind: str, max_bytes: float) -> None:
    """Refuse a file that is not a whole one of its ``kind``. One that came gzipped is first unpacked in its place."""
    if _head(path).startswith(_GZIP_MARK):
        _gunzip(path, max_bytes)
    head = _head(path)
    if not head:
        raise Refused("the reply is empty")
    is_markup = head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<")
    if is_markup and _WEB_PAGE.search(head):
        raise Refused(f"the reply is a web page (HTML), and not the {kind} file that was asked for")
    if kind in _CHECKS:
        _CHECKS[kind](path)
