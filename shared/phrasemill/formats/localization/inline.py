"""A segment's text, without the codes that stand for its formatting."""

import re
from xml.etree.ElementTree import Element

# Their content is the original document's markup. That of any other element is text.
_CODES = frozenset({"bpt", "ept", "ph", "it", "ut", "x", "bx", "ex", "sc", "ec", "cp"})
# A code that stands for white space, without which two words would run together.
_BREAK = re.compile(
    r"(?i)(?:^|<|&lt;|\\|:|x-)(?:w:|mq:)?(?:br|lb|pb|tab|line|par|n|t|nbsp)\b|^\s+$"
    r"|</?(?:p|li|div|t[dhr]|h[1-6]|[uod]l|d[td]|hr)[\s/>]"
)
_KINDS = ("ctype", "type", "subType", "equiv-text", "equiv")


def text_of(element: Element | None) -> str:
    if element is None:
        return ""
    parts = [element.text or ""]
    for child in element:
        if child.tag in _CODES:
            parts.append(_stands_for(child))
        elif not _is_deleted(child):
            parts.append(text_of(child))
        parts.append(child.tail or "")
    return "".join(parts)


def _stands_for(code: Element) -> str:
    signs = (code.text, *map(code.get, _KINDS))
    is_space = code.tag == "cp" or any(sign and _BREAK.search(sign) for sign in signs)
    return " " * is_space


def _is_deleted(mark: Element) -> bool:
    """Trados and memoQ keep the text that a reviewer struck out."""
    return mark.get("mtype") == "x-sdl-deleted" or mark.get("mq:tctype") == "del"
