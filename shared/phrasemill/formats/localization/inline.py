"""Extraction of a segment's text, without the inline codes that stand for its formatting."""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

# Their content is the original document's markup. That of any other element is text.
_CODE_TAGS = frozenset({"bpt", "ept", "ph", "it", "ut", "x", "bx", "ex", "sc", "ec", "cp"})
# A code that stands for white space, without which two words would run together.
_WHITESPACE_CODE = re.compile(
    r"(?i)(?:^|<|&lt;|\\|:|x-)(?:w:|mq:)?(?:br|lb|pb|tab|line|par|n|t|nbsp)\b|^\s+$"
    r"|</?(?:p|li|div|t[dhr]|h[1-6]|[uod]l|d[td]|hr)[\s/>]"
)
_TYPE_ATTRIBUTES = ("ctype", "type", "subType", "equiv-text", "equiv")


def text_of(element: Element | None) -> str:
    """Return an element's text, without inline codes or deleted text."""
    if element is None:
        return ""
    parts = [element.text or ""]
    for child in element:
        if child.tag in _CODE_TAGS:
            parts.append(_code_text(child))
        elif not _is_deleted(child):
            parts.append(text_of(child))
        parts.append(child.tail or "")
    return "".join(parts)


def outermost(element: Element, is_wanted: Callable[[Element], bool]) -> Iterator[Element]:
    """Yield an element if it is wanted, or else those within it, but none inside another."""
    if is_wanted(element):
        yield element
    else:
        for child in element:
            yield from outermost(child, is_wanted)


def is_space_code(markup: str | None) -> bool:
    """Return whether a code's markup, or a hint of its type, stands for white space."""
    return bool(markup and _WHITESPACE_CODE.search(markup))


def _code_text(code: Element) -> str:
    """Return a space for a code that separates words, or else the empty string."""
    hints = (code.text, *map(code.get, _TYPE_ATTRIBUTES))
    is_space = code.tag == "cp" or any(map(is_space_code, hints))
    return " " if is_space else ""


def _is_deleted(mark: Element) -> bool:
    """Return whether this is text that a reviewer struck out, which Trados and memoQ keep."""
    return mark.get("mtype") == "x-sdl-deleted" or mark.get("mq:tctype") == "del"
