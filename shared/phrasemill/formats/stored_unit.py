"""The form in which a pair keeps its codes, id and metadata: a TMX `<tu>`, source first."""

import math
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
MAX_UNIT_LENGTH = 1 << 20
MAX_DEPTH = 200  # Of elements, in a unit or a file.

# In a memory that phrasemill wrote, only a unit with this property has markup in its text.
MARKUP_PROPERTY = "x-has-markup"

_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ATTRIBUTE = _TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_SPECIAL = re.compile('[&<>"\r\n\t]')

# Names and values. `id` identifies the unit, `note` is for people, and the rest are properties.
Metadata = Sequence[tuple[str, str]]


def new_unit(metadata: Metadata, languages: Sequence[str], segments: Sequence[Element]) -> Element:
    """Return a `<tu>` with some metadata, and with each `<seg>` in its language."""
    unit = Element("tu")
    for name, value in metadata:
        if name == "id" and value:
            unit.set("tuid", value)
        elif name == "note" and value:
            SubElement(unit, "note").text = value
        elif value:
            SubElement(unit, "prop", type=f"x-{name.replace(':', '-')}").text = value
    for language, segment in zip(languages, segments, strict=True):
        SubElement(unit, "tuv", {"xml:lang": language}).append(segment)
    return unit


def plain_segment(text: str) -> Element:
    segment = Element("seg")
    segment.text = text
    return segment


def to_text(element: Element, limit: float = math.inf) -> str:
    """Return an element as XML. Past any limit on its length it is cut short."""
    parts, length = [], 0
    for part in _parts(element):
        parts.append(part)
        if (length := length + len(part)) > limit:
            break
    return NOT_XML.sub(" ", "".join(parts))


def from_text(text: str) -> Element | None:
    """Return a stored unit, or None if it is not one. A client may have sent anything."""
    if not text.startswith(("<tu ", "<tu>")):  # So it declares no entity.
        return None
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise expat.ExpatError
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError:
        return None
    unit = builder.close()
    return unit if len(unit.findall("tuv")) == 2 else None


def with_sides_swapped(text: str) -> str | None:
    """Return a stored unit with its target first."""
    if (unit := from_text(text)) is None:
        return None
    source = unit.findall("tuv")[0]
    unit.remove(source)
    unit.append(source)
    return to_text(unit)


def _parts(root: Element) -> Iterator[str]:
    """Yield an element's XML in order. Names lose their prefixes, which are declared nowhere."""
    waiting: list[Element | str] = [root]
    while waiting:
        if isinstance(element := waiting.pop(), str):
            yield element
            continue
        tag = element.tag.rpartition(":")[2]
        yield f"<{tag}"
        for name, value in element.items():
            if name.startswith("xml:") or (":" not in name and name != "xmlns"):
                yield f' {name}="{_escape(value, _ATTRIBUTE)}"'
        yield f">{_escape(element.text, _TEXT)}"
        waiting.append(f"</{tag}>")
        for child in reversed(element):
            waiting += [_escape(child.tail, _TEXT), child]


def escape_text(text: str) -> str:
    """Return text as an element's content, with a space for each character that XML forbids."""
    return NOT_XML.sub(" ", _escape(text, _TEXT))


def _escape(text: str | None, table: dict[int, str]) -> str:
    return text.translate(table) if text and _SPECIAL.search(text) else text or ""
