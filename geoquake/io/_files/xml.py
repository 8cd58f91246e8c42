"""XML in any encoding, with no entity expanded and nothing fetched."""

import codecs
import re
from collections.abc import Collection, Iterable, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException, ElementTree

from geoquake.errors import InputError
from geoquake.io._files.archive import Member
from geoquake.io._files.text import decode, detect_encoding

_CHUNK_BYTES = 2**20
_DECLARATION_BYTES = 200
_ENTITY = "<!ENTITY"


def local_name(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def refusal(error: Exception, origin: str) -> InputError:
    """The error to show the user for one that the XML parser raised on the file ``origin``."""
    if isinstance(error, DefusedXmlException):
        return InputError(
            f"{origin} declares XML entities, which geoquake does not expand. Remove its <!ENTITY> lines."
        )
    return InputError(f"{origin} is not well-formed XML: {error}. Is the file complete?")


def _without_declaration(text: str) -> str:
    """The text is decoded already, and the parser would reject or misapply the encoding that it declares."""
    return re.sub(r"^\ufeff?\s*<\?xml.*?\?>", "", text, count=1, flags=re.DOTALL)


def parse_xml(data: bytes, origin: str, encoding: str | None = None) -> Element:
    """The root element. Files that say Shift_JIS hold CP932, and re-saved ones UTF-8, so the bytes decide."""
    text, _ = decode(data, encoding, origin)
    try:
        root: Element = ElementTree.fromstring(_without_declaration(text))
    except (ParseError, DefusedXmlException) as error:
        raise refusal(error, origin) from None
    return root


def _encoding_from_start(first_chunk: bytes) -> str:
    """The bytes decide. Only if they are all ASCII so far is a declaration of Shift_JIS believed."""
    says_shift_jis = re.search(rb"encoding=.(?i:shift|sjis|windows-31j|cp932)", first_chunk[:_DECLARATION_BYTES])
    if says_shift_jis and first_chunk.isascii():
        return "cp932"
    return detect_encoding(first_chunk)


def _text_chunks(file: IO[bytes], encoding: str | None) -> Iterator[str]:
    """A file's text, a piece at a time, without its XML declaration."""
    data = file.read(_CHUNK_BYTES)
    decoder = codecs.getincrementaldecoder(encoding or _encoding_from_start(data))()
    text = _without_declaration(decoder.decode(data))
    while data:
        yield text
        data = file.read(_CHUNK_BYTES)
        text = decoder.decode(data)


def _outermost_elements(chunks: Iterable[str], names: Collection[str]) -> Iterator[Element]:
    # The stubs do not say that "start" and "end" events always come with an element.
    parser: Any = XMLPullParser(("start", "end"))
    root = None
    depth = 0
    open_matches = 0
    previous_end = ""
    for text in chunks:
        # defusedxml has no pull parser. Entities are declared before the root, perhaps across two chunks.
        if root is None and _ENTITY in previous_end + text:
            raise DefusedXmlException
        parser.feed(text)
        for event, element in parser.read_events():
            if root is None:
                root = element
            step = 1 if event == "start" else -1
            depth += step
            # This is `local_name`, written out since it runs for every element of a city model.
            if element.tag.rpartition("}")[2] in names:
                open_matches += step
                if not open_matches:
                    yield element
            if depth == 1 and event == "end":
                root.remove(element)
        previous_end = text[-len(_ENTITY) :]
    parser.close()


def stream_elements(
    member: Member, names: Collection[str], origin: str, encoding: str | None = None
) -> Iterator[Element]:
    """Each outermost element with one of some local names. Memory holds one child of the root at a time."""
    with member.stream() as file:
        try:
            yield from _outermost_elements(_text_chunks(file, encoding), names)
        except (ParseError, DefusedXmlException, UnicodeError) as error:
            raise refusal(error, origin) from None
