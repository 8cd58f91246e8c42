"""XML in any encoding, with no entity expanded and nothing fetched."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from geoquake.errors import InputError
from geoquake.io._text import decode


def local_name(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def refusal(error: Exception, origin: str) -> InputError:
    if isinstance(error, DefusedXmlException):
        return InputError(
            f"{origin} declares XML entities, which geoquake does not expand. Remove its <!ENTITY> lines."
        )
    return InputError(f"{origin} is not well-formed XML: {error}. Is the file complete?")


def parse_xml(data: bytes, origin: str, encoding: str | None = None) -> Element:
    """The root element. Files that say Shift_JIS hold CP932, and re-saved ones UTF-8, so the bytes decide."""
    text = re.sub(r"^\s*<\?xml.*?\?>", "", decode(data, encoding, origin)[0], count=1, flags=re.DOTALL)
    try:
        root: Element = ElementTree.fromstring(text)
    except (ParseError, DefusedXmlException) as error:
        raise refusal(error, origin) from None
    return root
