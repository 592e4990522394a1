"""Extraction of a segment's text, without the inline codes that stand for its formatting."""

import html
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

from phrasemill.formats.markup.html_text import BREAKING_TAGS
from phrasemill.text.placeholders import PLACEHOLDER

# Their content is the original document's markup. That of any other element is text.
CODE_TAGS = frozenset({"bpt", "ept", "ph", "it", "ut", "x", "bx", "ex", "sc", "ec", "cp"})
TEXT_CODE_TYPE = "x-equiv"  # In the TMX that phrasemill writes: a code whose content is text.
_TRADOS_DELETIONS = ("x-sdl-deleted", "x-sdl-feedback-deleted")
_ANGULAR_NAME, _WORD = re.compile("[A-Z][A-Z0-9_]{1,60}"), re.compile(r"\w")
_ANGULAR_PLACEHOLDER = re.compile("(?:PH|ICU|INTERPOLATION)(?:_[0-9]+)?")
_SIMPLE_EXPRESSION = re.compile(r"\{\{ *[\w.]+ *\}\}")
_PLACEHOLDER = re.compile(PLACEHOLDER)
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
    **dict.fromkeys(["<w:nobreakhyphen/>", "<nobreakhyphen/>", "<nonbreakinghyphen/>"], "‑"),
}


def text_of(element: Element | None, *, with_placeholders: bool = False) -> str:
    """Return a segment's text without deleted text, and with each code as what it stands for.

    A segment that has only codes has no text. `with_placeholders` keeps a code such as `%d` too.
    """
    if element is None:
        return ""
    if not len(element):
        return element.text or ""
    parts = list(_parts(element, with_placeholders))
    has_text = any(text.strip() for text, is_code in parts if not is_code)
    return "".join(text for text, _ in parts) if has_text else ""


def _parts(element: Element, with_placeholders: bool) -> Iterator[tuple[str, bool]]:
    """Yield each part of an element's text, and whether it comes from a code."""
    yield element.text or "", False
    for child in element:
        if child.tag in CODE_TAGS:
            yield _code_text(child, with_placeholders), True
        elif not is_deleted(child):
            margin = " " if separates_words(child.tag, child.get) else ""
            yield from [(margin, True), *_parts(child, with_placeholders), (margin, True)]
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
    return mark.get("mtype") in _TRADOS_DELETIONS or mark.get("mq:tctype") == "del"


def equivalent(code: Element) -> str:
    """Return what XLIFF gives in place of a code, if anything. It is text, or else markup.

    Angular gives a code a name, such as INTERPOLATION, and shows the program's expression for it.
    """
    given = code.get("equiv") or code.get("equiv-text") or ""
    if "disp" not in code.attrib and _ANGULAR_PLACEHOLDER.fullmatch(given):
        return f"{{{given}}}"
    name, shown = (given, code.get("disp")) if "disp" in code.attrib else (code.get("id"), given)
    if not (shown and name and _ANGULAR_NAME.fullmatch(name)):
        return given
    is_kept = _is_markup(shown) or _SIMPLE_EXPRESSION.fullmatch(shown) or not _WORD.search(shown)
    return shown if is_kept else f"{{{name}}}"


def is_text_code(code: Element) -> bool:
    """Return whether a code has no markup, and stands for a text that it gives."""
    plain = equivalent(code)
    return bool(plain.strip()) and not code.text and not _is_markup(plain)


def is_space_code(markup: str) -> bool:
    return _characters(markup[:_MAX_INSPECTED]).isspace()


def separates_words(tag: str, attribute: Callable[[str], str | None]) -> bool:
    """Return whether an element is a break or a block, by its name or by its type."""
    types = (attribute(name) or "" for name in _TYPE_ATTRIBUTES)
    return tag in BREAKING_TAGS or any(map(_SPACE_TYPE.search, types))


def _code_text(code: Element, with_placeholders: bool) -> str:
    """Return the characters that a code stands for, which for most codes are none."""
    if code.get("type") == TEXT_CODE_TYPE:
        return code.text or ""
    if with_placeholders and _PLACEHOLDER.fullmatch(code.text or ""):
        return code.text or ""
    plain = equivalent(code)
    for markup in (code.text or "", plain):
        if markup and (characters := _characters(markup[:_MAX_INSPECTED])):
            return characters
    if code.tag == "cp" or separates_words(code.tag, code.get):
        return " "
    return "" if _is_markup(plain) else plain


def _is_markup(text: str) -> bool:
    return bool(re.search(r"<.|\\.|&lt;", text))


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
