"""From bytes to text: detecting an encoding, and noticing when the result is garbled."""

import codecs
import re
from pathlib import Path

from geoquake._ledger import Ledger
from geoquake._notes import Private
from geoquake.errors import InputError
from geoquake.io._files import messages

# UTF-32's mark starts with UTF-16's, and so comes before it.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF16_SAMPLE_BYTES = 2000
_SAMPLE_BYTES = 4_000_000
_SAMPLE_LETTERS = 200_000
# A few broken characters, as where a field was cut short, do not make a text another encoding. One is allowed for
# this many bytes outside ASCII.
_BYTES_PER_FAULT = 20
# In CP932, the kana and the common kanji start with a byte up to this.
_LAST_COMMON_LEAD_BYTE = 0x98


def codec_named(name: str) -> str:
    """Python's name for an encoding, which may be given as a code page, such as ``ANSI 1252``.

    Raises LookupError if there is none such.
    """
    with_code_page = re.sub(r"(?i)^(?:ansi|oem|cp|windows-)? ?(\d{3,5})$", r"cp\1", name.strip())
    codec = codecs.lookup(with_code_page).name
    # Whatever is called Shift_JIS holds Windows's additions, such as 髙 and ㎡.
    return "cp932" if codec == "shift_jis" else codec


def _faults(data: bytes, encoding: str) -> int:
    """How many characters cannot be decoded. One that is cut off at the end of the data does not count."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    return decoder.decode(data).count("\ufffd")


def _bytes_matching(pattern: bytes, data: bytes) -> int:
    return sum(map(len, re.findall(pattern, data)))


def _unmarked_utf16(data: bytes) -> str | None:
    """UTF-16 has a zero byte in each ASCII character, and the side that it is on gives the byte order."""
    head = data[:_UTF16_SAMPLE_BYTES]
    if head.count(0) <= len(head) // 8:
        return None
    zero_comes_second = head[1::2].count(0) > head[0::2].count(0)
    return "utf-16-le" if zero_comes_second else "utf-16-be"


def _likeliest_encoding(data: bytes) -> str:
    """The encoding of text that is not flawless UTF-8."""
    first_high_byte = re.search(rb"[\x80-\xff]", data)
    start = first_high_byte.start() if first_high_byte else 0
    sample = data[start : start + _SAMPLE_BYTES]
    high_bytes = _bytes_matching(rb"[\x80-\xff]+", sample)
    allowed_faults = high_bytes / _BYTES_PER_FAULT
    if _faults(sample, "utf-8") < allowed_faults:
        return "utf-8"

    # Japanese has runs of bytes outside ASCII, where Western text has them one at a time.
    comes_in_runs = _bytes_matching(rb"[\x80-\xff]{3,}", sample) > high_bytes / 2
    if comes_in_runs and not _faults(sample, "euc_jp"):
        return "euc_jp"
    # Kana and common kanji start with these bytes, where Western text has only rare punctuation.
    common_letters = len(re.findall(rb"[\x81-\x98][\x40-\xfc]", sample))
    looks_japanese = comes_in_runs or common_letters > high_bytes / 4
    if looks_japanese and _faults(sample, "cp932") < allowed_faults:
        return "cp932"
    return "cp1252"


def detect_encoding(data: bytes) -> str:
    """The encoding of text from Japan or the West that may carry no mark of it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    utf16 = _unmarked_utf16(data)
    if utf16 is not None:
        return utf16
    if data.isascii() or not _faults(data, "utf-8"):
        return "utf-8"
    return _likeliest_encoding(data)


def _looks_garbled(text: str, encoding: str) -> bool:
    """Whether a text does not read like the language of the encoding that was detected for it.

    Other code pages, and UTF-8 with a stray byte, decode without a fault as one of those that are detected.
    """
    non_ascii = re.findall(r"[^\x00-\x7f]", text)
    if not non_ascii:
        return False
    if encoding == "cp1252":
        # Western words have an accent or two among plain letters.
        odd_pieces = re.findall(r"[^\x00-\x7f]{3,}|[ÃÂâ][^\x00-\x7f]|[¢¤¥¦¨¬¯¸¹]", text)
        return sum(map(len, odd_pieces)) > len(non_ascii) / 10
    if encoding == "euc_jp":
        # Chinese and Korean come out as kanji alone.
        return not re.search("[ぁ-ヶ]|[市区町村]|[経緯]度|構造", text)
    # Other code pages, read as CP932, give rare kanji and half-width kana.
    lead_bytes = (letter.encode("cp932", "replace")[0] for letter in non_ascii)
    common_letters = sum(byte <= _LAST_COMMON_LEAD_BYTE for byte in lead_bytes)
    return bool(common_letters < len(non_ascii) / 4)


def note_encoding(text: str, encoding: str, layer: str, origin: str, ledger: Ledger) -> None:
    """Say which encoding was detected, and warn if the text does not look right in it.

    ``layer`` is the file's section of the study, and ``origin`` is its name.
    """
    if encoding.startswith("utf"):
        return
    ledger.assume(messages.ENCODING_DETECTED(file=origin, encoding=encoding))
    head = text[:_SAMPLE_LETTERS]
    if not _looks_garbled(head, encoding):
        return
    # The first letter outside ASCII, with a little of its cell on each side.
    excerpt = re.search(r"[^\s,;\t\"]{0,10}[^\x00-\x7f][^,;\t\r\n\"]{0,20}", head)
    if excerpt:
        sample = Private(excerpt[0].strip(), "...")
        ledger.doubt(layer, origin, messages.LOOKS_GARBLED(file=origin, encoding=encoding, sample=sample))


def decode(data: bytes, encoding: str | None, origin: str) -> tuple[str, str]:
    """Text, and the encoding that it was read in. With no ``encoding``, it is detected."""
    encoding = encoding or detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{origin}, line {line}: this is not {encoding} text. Save the file as UTF-8, or state its encoding."
        ) from None
    # A byte-order mark, and DOS's mark for the end of a file, are no part of the text.
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding


def read_text(path: Path, encoding: str | None = None, origin: str | None = None) -> tuple[str, str]:
    """A file's text, and the encoding that it was read in. Errors call it ``origin``, by default its name."""
    origin = origin or path.name
    try:
        return decode(path.read_bytes(), encoding, origin)
    except OSError as error:
        raise InputError(f"{origin}: cannot be read: {error.strerror}.") from None
