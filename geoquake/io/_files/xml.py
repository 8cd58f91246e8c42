"""XML in any encoding, with no entity expanded and nothing fetched."""

import codecs
import re
from collections.abc import Collection, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from defusedxml import DefusedXmlException, ElementTree

from geoquake.errors import InputError
from geoquake.io._files.archive import Member
from geoquake.io._files.text import decode, detect_encoding

_CHUNK = 2**20


def local_name(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def refusal(error: Exception, origin: str) -> InputError:
    if isinstance(error, DefusedXmlException):
        return InputError(
            f"{origin} declares XML entities, which geoquake does not expand. Remove its <!ENTITY> lines."
        )
    return InputError(f"{origin} is not well-formed XML: {error}. Is the file complete?")


def _undeclared(text: str) -> str:
    return re.sub(r"^\ufeff?\s*<\?xml.*?\?>", "", text, count=1, flags=re.DOTALL)


def parse_xml(data: bytes, origin: str, encoding: str | None = None) -> Element:
    """The root element. Files that say Shift_JIS hold CP932, and re-saved ones UTF-8, so the bytes decide."""
    text = _undeclared(decode(data, encoding, origin)[0])
    try:
        root: Element = ElementTree.fromstring(text)
    except (ParseError, DefusedXmlException) as error:
        raise refusal(error, origin) from None
    return root


def stream_elements(
    member: Member, names: Collection[str], origin: str, encoding: str | None = None
) -> Iterator[Element]:
    """Each outermost element with one of some local names. Memory holds one child of the root at a time."""
    parser: Any = XMLPullParser(("start", "end"))
    root, depth, inside, tail = None, 0, 0, ""
    with member.stream() as file:
        data = file.read(_CHUNK)
        declared = re.search(rb"encoding=.(?i:shift|sjis|windows-31j|cp932)", data[:200])
        found = encoding or ("cp932" if declared and data.isascii() else detect_encoding(data))
        decoder = codecs.getincrementaldecoder(found)()
        try:
            text = _undeclared(decoder.decode(data))
            while data:
                if root is None and "<!ENTITY" in tail + text:
                    raise DefusedXmlException
                parser.feed(text)
                for event, element in parser.read_events():
                    root = element if root is None else root
                    depth += 1 if event == "start" else -1
                    if element.tag.rpartition("}")[2] in names:
                        inside += 1 if event == "start" else -1
                        if not inside:
                            yield element
                    if depth == 1 and event == "end":
                        root.remove(element)
                tail, data = text[-8:], file.read(_CHUNK)
                text = decoder.decode(data)
            parser.close()
        except (ParseError, DefusedXmlException, UnicodeError) as error:
            raise refusal(error, origin) from None
