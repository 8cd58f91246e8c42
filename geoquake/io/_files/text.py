"""Bytes to text."""

import codecs
import re
from pathlib import Path

from geoquake._ledger import Ledger
from geoquake.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4_000_000


def codec_named(name: str) -> str:
    """Python's name for an encoding. Whatever is called Shift_JIS holds Windows's additions, such as 髙 and ㎡."""
    found = codecs.lookup(re.sub(r"(?i)^(?:ansi|oem|cp|windows-)? ?(\d{3,5})$", r"cp\1", name.strip())).name
    return "cp932" if found == "shift_jis" else found


def _faults(data: bytes, encoding: str) -> int:
    return codecs.getincrementaldecoder(encoding)("replace").decode(data).count("\ufffd")


def detect_encoding(data: bytes) -> str:
    """The encoding of text from Japan or the West that may carry no mark of it."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    if data.isascii() or not _faults(data, "utf-8"):
        return "utf-8"
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[first.start() if first else 0 :][:_SAMPLE_BYTES]
    high = sum(map(len, re.findall(rb"[\x80-\xff]+", sample)))
    # A few broken characters, as where a field was cut short, do not make it another encoding.
    if _faults(sample, "utf-8") < high / 20:
        return "utf-8"
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) > high / 2
    if in_runs and not _faults(sample, "euc_jp"):
        return "euc_jp"
    # Kana and common kanji start with these bytes, where Western text has only rare punctuation.
    common = len(re.findall(rb"[\x81-\x98][\x40-\xfc]", sample)) > high / 4
    return "cp932" if (in_runs or common) and _faults(sample, "cp932") < high / 20 else "cp1252"


def garbled_sample(text: str, encoding: str) -> str | None:
    """A piece of a text whose encoding was detected, if it does not read like that encoding's language.

    Other code pages, and UTF-8 with a stray byte, decode without a fault as one of those that are detected.
    """
    head = text[:200_000]
    foreign = re.findall(r"[^\x00-\x7f]", head)
    if not foreign or encoding.startswith("utf"):
        return None
    if encoding == "cp1252":
        # Western words have an accent or two among plain letters.
        odd = len("".join(re.findall(r"[^\x00-\x7f]{3,}|[ÃÂâ][^\x00-\x7f]|[¢¤¥¦¨¬¯¸¹]", head))) > len(foreign) / 10
    elif encoding == "euc_jp":
        # Chinese and Korean come out as kanji alone.
        odd = not re.search("[ぁ-ヶ]|[市区町村]|[経緯]度|構造", head)
    else:
        # The common kanji and the kana start with these bytes. Other code pages give rare ones and half-width kana.
        odd = sum(letter.encode("cp932", "replace")[0] <= 0x98 for letter in foreign) < len(foreign) / 4
    sample = re.search(r"[^\s,;\t\"]{0,10}[^\x00-\x7f][^,;\t\r\n\"]{0,20}", head)
    return sample[0].strip() if odd and sample else None


def note_encoding(text: str, encoding: str, layer: str, origin: str, ledger: Ledger) -> None:
    """Say which encoding was detected, and warn if the text does not look right in it."""
    if encoding.startswith("utf"):
        return
    ledger.assume(f"{origin} does not state its encoding, and was read as {encoding}.")
    sample = garbled_sample(text, encoding)
    if sample is not None:
        ledger.doubt(
            layer,
            origin,
            f'{origin} was read as {encoding}, which gives text like "{sample}". If that is garbled, state the '
            'encoding beside the path, such as encoding = "cp1251", "gbk", "cp949" or "utf-8".',
        )


def decode(data: bytes, encoding: str | None, origin: str) -> tuple[str, str]:
    """Text, and the encoding that it was read in."""
    chosen = encoding or detect_encoding(data)
    try:
        return data.decode(chosen).lstrip("\ufeff").rstrip("\x1a"), chosen
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{origin}, line {line}: this is not {chosen} text. Save the file as UTF-8, or state its encoding."
        ) from None


def read_text(path: Path, encoding: str | None = None, origin: str | None = None) -> tuple[str, str]:
    """A file's text, and the encoding that it was read in."""
    origin = origin or path.name
    try:
        return decode(path.read_bytes(), encoding, origin)
    except OSError as error:
        raise InputError(f"{origin}: cannot be read: {error.strerror}.") from None
