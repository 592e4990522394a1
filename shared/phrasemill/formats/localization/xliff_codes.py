"""The conversion of XLIFF's inline codes into those of TMX."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.sax.saxutils import quoteattr

from phrasemill.formats.markup.inline_codes import (
    CODE_TAGS,
    TEXT_CODE_TYPE,
    equivalent,
    is_deleted,
    is_space_code,
    is_text_code,
)

_STARTS, _ENDS, _SPANS = ("bpt", "bx", "sc"), ("ept", "ex", "ec"), ("g", "pc")
_PHRASE_CODE = re.compile(r"(\{(?:[0-9]+|[biu^_]+)>|<(?:[0-9]+|[biu^_]+)\}|\{(?:[0-9]+|j)\})")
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


def expand_phrase_codes(unit: Element) -> None:
    """Make elements of the codes that Phrase writes in a unit's text, as in `{1>Start<1}{2}`."""
    native = {mark.get("id"): mark.findtext("content", "") for mark in unit.iter("mark")}
    for side in (*unit.findall("source"), *unit.findall("target")):
        if not len(side):
            side.text, *parts = _PHRASE_CODE.split(side.text or "")
            for mark, text in zip(parts[::2], parts[1::2], strict=True):
                tag = "ex" if mark.startswith("<") else "bx" if mark.endswith(">") else "x"
                code = SubElement(side, tag, id=mark.strip("{}<>"))
                code.text, code.tail = native.get(code.get("id")) if tag == "x" else None, text


def tmx_segments(sides: Iterable[Element | None]) -> list[Element]:
    """Return each side as a `<seg>`. Codes with one id get one number on both."""
    numbers: dict[str, int] = defaultdict(count(1).__next__)
    segments = []
    for side in sides:
        builder = TreeBuilder()
        builder.start("seg", {})
        if side is not None:
            _add_content(builder, side, numbers)
        segments.append(builder.end("seg"))
        _isolate_unpaired(segments[-1])
    return segments


def _add_content(builder: TreeBuilder, element: Element, numbers: dict[str, int]) -> None:
    builder.data(element.text or "")
    for child in element:
        if child.tag in CODE_TAGS:
            _add_code(builder, child, numbers)
        elif child.tag not in _ANNOTATIONS:
            _add_span(builder, child, numbers)
        elif not is_deleted(child):
            _add_content(builder, child, numbers)
        builder.data(child.tail or "")


def _add_code(builder: TreeBuilder, code: Element, numbers: dict[str, int]) -> None:
    number = str(numbers[code.get("rid") or code.get("startRef") or code.get("id", "")])
    markup = ("".join(code.itertext()) if len(code) else code.text) or equivalent(code)
    if code.tag in _ENDS:
        _add(builder, "ept", markup, i=number)
    elif code.tag in _STARTS:
        _add(builder, "bpt", markup, **_type(code), i=number, x=number)
    elif code.tag == "it":
        position = "end" if code.get("pos") in ("close", "end") else "begin"
        _add(builder, "it", markup, **_type(code), pos=position, x=number)
    else:
        kind = {"type": TEXT_CODE_TYPE} if is_text_code(code) else _type(code)
        _add(builder, "ph", markup, **kind, x=number)


def _add_span(builder: TreeBuilder, span: Element, numbers: dict[str, int]) -> None:
    """Add a `<g>` or `<pc>`, or an element of HTML, which some tools leave in a segment."""
    number = str(numbers[span.get("id") or f"#{len(numbers)}"])
    start, end = (
        span.get(_START_CODE) or span.get("dispStart", ""),
        span.get(_END_CODE) or span.get("dispEnd", ""),
    )
    if span.tag not in _SPANS:
        attributes = "".join(f" {name}={quoteattr(value)}" for name, value in span.items())
        start, end = f"<{span.tag}{attributes}>", f"</{span.tag}>"
        if not span.text and not len(span):
            _add(builder, "ph", f"{start[:-1]}/>", x=number)
            return
    _add(builder, "bpt", start, **_type(span), i=number, x=number)
    _add_content(builder, span, numbers)
    _add(builder, "ept", end, i=number)


def _add(builder: TreeBuilder, tag: str, markup: str, **attributes: str) -> None:
    builder.start(tag, attributes)
    builder.data(markup)
    builder.end(tag)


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
