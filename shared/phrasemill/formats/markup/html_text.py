"""The removal of HTML that is written in a segment's text, where it is used and not mentioned.

An HTML parser would take `<file>` and `a <b and c> d` for tags. Here a tag is markup if it is
closed, or if it is one of HTML's own and does not stand in a sentence as a word would.
"""

import html
import html.entities
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

# The elements that separate the words on their two sides.
BREAKING_TAGS = frozenset(
    {"p", "br", "hr", "div", "li", "ul", "ol", "dl", "dt", "dd", "table", "tr", "td", "th"}
    | {"h1", "h2", "h3", "h4", "h5", "h6", "blockquote", "pre", "figcaption", "tbody", "thead"}
    | {"nl", "para"}  # KDE's.
)
# Sentence splitting leaves these open. Others, such as <option>, are as often a command's argument.
_HTML_TAGS = BREAKING_TAGS | {"a", "b", "i", "u", "em", "strong", "span", "font", "img", "qt"}
_HTML_TAGS |= {"sub", "sup", "small", "big", "tt", "code", "center", "html", "body", "input"}
_WITHOUT_TEXT = ("style", "script")

_VALUE = r"""(?:"[^"<]*+"|'[^'<]*+'|[^\s"'<>]++)"""
TAG = re.compile(
    rf"<(?P<end>/)?(?P<name>[A-Za-z][\w:.-]*+|[0-9]{{1,2}})"
    rf"(?P<attributes>(?:\s++[\w:.-]++\s*+=\s*+{_VALUE}(?:\s++[\w-]++(?!\s*=))*+|\s++[%{{][^\s<>]++)*+)\s*+(?P<empty>/)?>"
)
_COMMENT = re.compile(r"<!--[^<>]*?-->|<!DOCTYPE[^<>]*+>")
ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6}|[A-Za-z][A-Za-z0-9]{1,31});")
_ABOUT_MARKUP = re.compile(
    r"(?i)\b(?:x?html5?|xml|tags?|elements?|entit(?:y|ies)|escap\w+|markup|ampersands?)\b"
)
_NAMES_IT = re.compile(r"(?i)[ -]?(?:tags?|elements?|entit(?:y|ies))\b")
_CODE_SPAN = re.compile(r"`++[^`]*+`++")
_QUOTES = "'\"‘’“”«»„"
_CONTEXT = 12  # Characters before a tag, enough for one of these words.
_BEFORE_A_NOUN = re.compile(r"(?i)\b(?:an?|the|us(?:e|es|ing)|add|insert|type|write|with) $")
_CONJUNCTION = re.compile(r" (?:[a-z]{1,3}|\.\.\.|…) ")
# The empty elements that are markup even where they stand as a word would. Translation tools number
# theirs, or leave in those of XLIFF.
_NUMBERED = re.compile("[a-z]{0,2}[0-9]+")
_EMPTY_ELEMENT = re.compile(f"br|hr|nl|img|input|x|ph|bx|ex|{_NUMBERED.pattern}")

Tag = re.Match[str]


class Markup(NamedTuple):
    """Holds the slice of a tag, or of a whole element that has no text for people."""

    start: int
    stop: int
    is_break: bool
    opened_at: int | None  # For an end tag, where its start tag is.


def without_html(source: str, target: str) -> tuple[str, str]:
    """Return a pair's sides without tags, and with entities as their characters.

    What either side only mentions stays on both.
    """
    mentioned = {*_mentions(source), *_mentions(target)}
    return _strip(source, mentioned), _strip(target, mentioned)


def find_markup(text: str, *, is_html: bool) -> list[Markup]:
    """Return the comments and the tags that a text uses, in order. Numbered tags always count."""
    comments = [Markup(*comment.span(), True, None) for comment in _COMMENT.finditer(text)]
    mentioned = set() if is_html else {n for n in _mentions(text) if not _NUMBERED.fullmatch(n)}
    return sorted(
        [*comments, *_markup(text, mentioned, is_html=is_html)], key=lambda markup: markup.start
    )


def _mentions(text: str) -> Iterator[str]:
    """Yield the entities, and the names of the tags, that the text speaks of."""
    for span in _CODE_SPAN.findall(text):
        yield from map(_name, TAG.finditer(span))
        yield from ENTITY.findall(span)
    tags = list(TAG.finditer(text))
    is_about_markup = bool(_ABOUT_MARKUP.search(TAG.sub(" ", text)))
    closed = list(_elements(tags))
    paired = {tag.start() for element in closed for tag in element}
    for start, end in closed:
        if _is_element_mentioned(text, start, end, is_about_markup=is_about_markup):
            yield _name(start)
    for tag in tags:
        is_break_in_html = closed and _name(tag) == "br"
        is_word = _is_word(text, tag, is_about_markup=is_about_markup) and not is_break_in_html
        if tag.start() not in paired and (is_word or _is_quoted(text, tag)):
            yield _name(tag)
    for entity in ENTITY.finditer(text) if is_about_markup else ():
        if _stands_alone(text, entity) and (not closed or _is_quoted(text, entity)):
            yield entity[0]


def _is_element_mentioned(text: str, start: Tag, end: Tag, *, is_about_markup: bool) -> bool:
    """Return whether two tags are spoken of: "between <b> and </b>", or "the <b></b> tags"."""
    if start.end() == end.start():
        return bool(_NAMES_IT.match(text, end.end()))
    is_joined = _CONJUNCTION.fullmatch(text, start.end(), end.start()) or _is_quoted(text, start)
    are_apart = _stands_alone(text, start) and _stands_alone(text, end)
    return are_apart and bool(is_about_markup or is_joined)


def _is_word(text: str, tag: Tag, *, is_about_markup: bool) -> bool:
    """Return whether a tag that has no partner stands in the text as a word would."""
    is_foreign = bool(tag["empty"]) and not _EMPTY_ELEMENT.fullmatch(_name(tag))
    return _stands_alone(text, tag) and (
        is_about_markup or is_foreign or _is_in_sentence(text, tag)
    )


def _strip(text: str, mentioned: set[str]) -> str:
    if "<!" in text:
        text = _COMMENT.sub(" ", text)
    parts, done = [], 0
    for tag in _markup(text, mentioned):
        parts += [text[done : tag.start], " " if tag.is_break else ""]
        done = tag.stop
    return ENTITY.sub(
        lambda entity: entity[0] if entity[0] in mentioned else character(entity[0]),
        "".join([*parts, text[done:]]),
    )


def _markup(text: str, mentioned: set[str], *, is_html: bool = False) -> Iterator[Markup]:
    tags = [tag for tag in TAG.finditer(text) if _name(tag) not in mentioned]
    ends = {start.start(): end for start, end in _elements(tags)}
    starts = {end.start(): start for start, end in ends.items()}
    done = 0
    for tag in tags:
        is_paired = tag.start() in ends or tag.start() in starts
        if tag.start() >= done and (is_html or is_paired or _is_markup_alone(text, tag)):
            done = (ends.get(tag.start(), tag) if _name(tag) in _WITHOUT_TEXT else tag).end()
            yield Markup(tag.start(), done, _is_break(tag), starts.get(tag.start()))


def _elements(tags: list[Tag]) -> Iterator[tuple[Tag, Tag]]:
    """Yield each start tag that is closed, with its end tag."""
    opened: dict[str, list[Tag]] = defaultdict(list)
    for tag in tags:
        if tag["end"] and opened[_name(tag)]:
            yield opened[_name(tag)].pop(), tag
        elif not tag["end"] and not tag["empty"]:
            opened[_name(tag)].append(tag)


def _is_markup_alone(text: str, tag: Tag) -> bool:
    """Return whether a tag that has no partner is markup all the same."""
    if tag["empty"] or _name(tag) in ("br", "hr"):
        return True
    if _name(tag) not in _HTML_TAGS:
        return False
    # A bare one may be a command's argument, as in `diff <a> <b>`, or a type's, as in `List<B>`.
    before, after = _neighbours(text, tag)
    opens_text = not before.isalnum() and (after.isalnum() or after == "<")
    return bool(tag["end"] or tag["attributes"] or opens_text or (after and _name(tag) == "p"))


def _is_break(tag: Tag) -> bool:
    """Return whether a tag separates words. In react-i18next, `<0/>` is mostly a line break."""
    return _name(tag) in BREAKING_TAGS or bool(tag["empty"] and tag["name"].isdigit())


def _name(tag: Tag) -> str:
    return tag["name"].lower()


def _neighbours(text: str, mark: re.Match[str]) -> tuple[str, str]:
    """Return the character before a tag or an entity and the one after it. Either may be empty."""
    return text[mark.start() - 1 : mark.start()], text[mark.end() : mark.end() + 1]


def _is_quoted(text: str, mark: re.Match[str]) -> bool:
    return all(letter and letter in _QUOTES for letter in _neighbours(text, mark))


def _stands_alone(text: str, mark: re.Match[str]) -> bool:
    """Return whether a tag or an entity is set off from its neighbours, as a word is."""
    before, after = _neighbours(text, mark)
    return before in ("", " ", "(", *_QUOTES) and after in ("", *" .,;:)-", *_QUOTES)


def _is_in_sentence(text: str, tag: Tag) -> bool:
    """Return whether a bare tag is between two words of one sentence: "use <br> to end it"."""
    before = text[max(tag.start() - _CONTEXT, 0) : tag.start()]
    if _name(tag) == "br":  # It is used between two words as often.
        return bool(_BEFORE_A_NOUN.search(before))
    are_words = before.rstrip()[-1:].islower() and text[tag.end() : tag.end() + 2].strip().islower()
    return are_words and not (tag["empty"] or tag["attributes"])


def character(entity: str) -> str:
    """Return what an entity stands for. One that HTML lacks, such as `&brandName;`, stays."""
    is_known = entity[1] == "#" or entity[1:] in html.entities.html5
    return html.unescape(entity) if is_known else entity
