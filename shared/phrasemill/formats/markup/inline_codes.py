"""Extraction of a segment's text, without the inline codes that stand for its formatting."""

import html
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

from phrasemill.formats.markup.html_text import BREAKING_TAGS

# Their content is the original document's markup. That of any other element is text.
CODE_TAGS = frozenset({"bpt", "ept", "ph", "it", "ut", "x", "bx", "ex", "sc", "ec", "cp"})
_TYPE_ATTRIBUTES = ("ctype", "type", "subType")
_MAX_INSPECTED = 1000  # Characters of a code. Many codes may refer to one that is long.

_BREAKS = "|".join([*sorted(BREAKING_TAGS), "lb", "pb", "cr", "tab", "line", "line-break", "par"])
# A code that stands for white space, without which two words would run together.
_SPACE_CODE = re.compile(
    rf"(?i)(?:<|&lt;)/?(?:\w+:)?(?:{_BREAKS})(?![\w:-])|<text:s\b"
    r"|\\(?:[nrt]|line|par|tab|e[mn]space)\b|\\~|^\s+$|^(?:br|lb|pb|tab|nbsp)$"
)
_SPACE_TYPE = re.compile(rf"(?i)(?:^|[:-])(?:{_BREAKS}|nbsp)$")
_ENTITIES = re.compile(r"(?:&#?\w+;)+")
# memoQ wraps a character, or a tag that its filter found in the text.
_MEMOQ_CODE = re.compile(r'(?s)<mq:(?:(ch)|rxt(?:-req)?)\b(?:\s+[\w:]+="[^"]*")*?\s+val="([^"]*)"')
_RTF_CHARACTER = re.compile(r"\\'([0-9a-f]{2})|\\u([0-9]{2,4})(?: ?\?|\\'[0-9a-f]{2})?")
# RTF's control words, and Word's elements as it and Trados name them.
_NAMED_CHARACTERS = {
    **{r"\lquote": "‘", r"\rquote": "’", r"\ldblquote": "“", r"\rdblquote": "”"},
    **{r"\endash": "–", r"\emdash": "—", r"\bullet": "•", r"\_": "‑"},
    **dict.fromkeys(["<w:nobreakhyphen/>", "<nonbreakinghyphen/>"], "‑"),
}


def text_of(element: Element | None) -> str:
    """Return a segment's text without deleted text, and with each code as what it stands for.

    A segment that has only codes has no text.
    """
    if element is None:
        return ""
    if not len(element):
        return element.text or ""
    parts = list(_parts(element))
    has_text = any(text.strip() for text, is_code in parts if not is_code)
    return "".join(text for text, _ in parts) if has_text else ""


def _parts(element: Element) -> Iterator[tuple[str, bool]]:
    """Yield each part of an element's text, and whether it comes from a code."""
    yield element.text or "", False
    for child in element:
        if child.tag in CODE_TAGS:
            yield _code_text(child), True
        elif not is_deleted(child):
            margin = " " if child.tag in BREAKING_TAGS or _has_space_type(child) else ""
            yield from [(margin, True), *_parts(child), (margin, True)]
        yield child.tail or "", False


def outermost(element: Element, is_wanted: Callable[[Element], bool]) -> Iterator[Element]:
    """Yield an element if it is wanted, or else those within it, but none inside another."""
    if is_wanted(element):
        yield element
    else:
        for child in element:
            yield from outermost(child, is_wanted)


def is_deleted(mark: Element) -> bool:
    """Return whether this is text that a reviewer struck out, which Trados and memoQ keep."""
    return mark.get("mtype") == "x-sdl-deleted" or mark.get("mq:tctype") == "del"


def equivalent(code: Element) -> str:
    """Return the plain text that XLIFF gives in place of a code, if any."""
    return code.get("equiv") or code.get("equiv-text") or ""


def is_space_code(markup: str) -> bool:
    return _characters(markup[:_MAX_INSPECTED]).isspace()


def _code_text(code: Element) -> str:
    """Return the characters that a code stands for, which for most codes are none."""
    plain = equivalent(code)
    for markup in (code.text or "", plain):
        if markup and (characters := _characters(markup[:_MAX_INSPECTED])):
            return characters
    if code.tag == "cp" or _has_space_type(code):
        return " "
    return "" if re.search(r"[<\\]|&lt;", plain) else plain


def _has_space_type(element: Element) -> bool:
    return any(_SPACE_TYPE.search(element.get(name, "")) for name in _TYPE_ATTRIBUTES)


@lru_cache(1024)
def _characters(markup: str) -> str:
    """Return the characters that a document's own markup writes, or else the empty string."""
    if wrapped := _MEMOQ_CODE.match(markup):
        value = html.unescape(wrapped[2])
        return value if wrapped[1] else _characters(value)
    bare = markup.strip()
    if _ENTITIES.fullmatch(bare) and (text := html.unescape(bare)) != bare:
        return text
    bare = bare.strip("{} ")
    if rtf := _RTF_CHARACTER.fullmatch(bare):
        return bytes.fromhex(rtf[1]).decode("cp1252", "ignore") if rtf[1] else chr(int(rtf[2]))
    named = _NAMED_CHARACTERS.get(bare.lower().replace(" ", ""))
    return named or (" " if _SPACE_CODE.search(markup) else "")
