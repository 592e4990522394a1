"""The conversion of XLIFF's inline codes into those of TMX."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count
from xml.etree.ElementTree import Element, SubElement
from xml.sax.saxutils import quoteattr

from phrasemill.formats.markup.inline_codes import CODE_TAGS, equivalent, is_deleted, is_space_code

_STARTS, _ENDS, _SPANS = ("bpt", "bx", "sc"), ("ept", "ex", "ec"), ("g", "pc")
_ANNOTATIONS = ("mrk", "sm", "em")
# Attributes that `resolve_codes` adds to a span.
_START_CODE, _END_CODE = "start code", "end code"

# The markup that a file keeps apart from its segments, by id: a code's, or a span's two.
NativeCodes = Mapping[str | None, tuple[str, str]]


def resolve_codes(side: Element, native: NativeCodes) -> None:
    """Give each of a side's codes the document's markup that it refers to."""
    for code in side.iter():
        start, end = native.get(code.get("dataRef", code.get("dataRefStart")), ("", ""))
        if code.tag in ("x", "g"):  # Trados refers by the code's own id.
            start, end = native.get(code.get("id"), ("", ""))
        if code.tag in _SPANS and start:
            code.set(_START_CODE, start)
            code.set(_END_CODE, native.get(code.get("dataRefEnd"), (end,))[0])
            if is_space_code(start):
                code.attrib.setdefault("ctype", "x-break-p")
        elif start and not code.text:
            code.text = start


def tmx_segments(sides: Iterable[Element | None]) -> list[Element]:
    """Return each side as a `<seg>`. Codes with one id get one number on both."""
    numbers: dict[str, int] = defaultdict(count(1).__next__)
    segments = []
    for side in sides:
        segments.append(segment := Element("seg"))
        if side is not None:
            _append_content(segment, side, numbers)
        _isolate_unpaired(segment)
    return segments


def _append_content(segment: Element, element: Element, numbers: dict[str, int]) -> None:
    _append_text(segment, element.text)
    for child in element:
        if child.tag in CODE_TAGS:
            _append_code(segment, child, numbers)
        elif child.tag not in _ANNOTATIONS:
            _append_span(segment, child, numbers)
        elif not is_deleted(child):
            _append_content(segment, child, numbers)
        _append_text(segment, child.tail)


def _append_code(segment: Element, code: Element, numbers: dict[str, int]) -> None:
    number = str(numbers[code.get("rid") or code.get("startRef") or code.get("id", "")])
    if code.tag in _ENDS:
        added = SubElement(segment, "ept", i=number)
    elif code.tag in _STARTS:
        added = SubElement(segment, "bpt", _type(code), i=number, x=number)
    elif code.tag == "it":
        position = "end" if code.get("pos") in ("close", "end") else "begin"
        added = SubElement(segment, "it", _type(code), pos=position, x=number)
    else:
        added = SubElement(segment, "ph", _type(code), x=number)
    added.text = ("".join(code.itertext()) if len(code) else code.text) or equivalent(code)


def _append_span(segment: Element, span: Element, numbers: dict[str, int]) -> None:
    """Append a `<g>` or `<pc>`, or an element of HTML, which some tools leave in a segment."""
    number = str(numbers[span.get("id") or f"#{len(segment)}"])
    start, end = span.get(_START_CODE), span.get(_END_CODE)
    if span.tag not in _SPANS:
        attributes = "".join(f" {name}={quoteattr(value)}" for name, value in span.items())
        start, end = f"<{span.tag}{attributes}>", f"</{span.tag}>"
        if not span.text and not len(span):
            SubElement(segment, "ph", x=number).text = f"{start[:-1]}/>"
            return
    SubElement(segment, "bpt", _type(span), i=number, x=number).text = start
    _append_content(segment, span, numbers)
    SubElement(segment, "ept", i=number).text = end


def _append_text(segment: Element, text: str | None) -> None:
    if text and len(segment):
        segment[-1].tail = (segment[-1].tail or "") + text
    elif text:
        segment.text = (segment.text or "") + text


def _type(code: Element) -> dict[str, str]:
    kind = code.get("ctype") or code.get("subType") or code.get("type")
    return {"type": kind} if kind else {}


def _isolate_unpaired(segment: Element) -> None:
    """Make an `<it>` of each start or end whose partner is in another segment, as TMX requires."""
    starts, ends = ({code.get("i") for code in segment.findall(tag)} for tag in ("bpt", "ept"))
    for code in segment:
        if code.tag in ("bpt", "ept") and not (code.get("i") in starts and code.get("i") in ends):
            code.attrib |= {"pos": "begin" if code.tag == "bpt" else "end", "x": code.attrib["i"]}
            code.tag = "it"
            del code.attrib["i"]
