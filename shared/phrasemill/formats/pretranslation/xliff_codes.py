"""A segment's inline codes as numbered tags, which the translator places, and the way back."""

import re
from collections.abc import Iterator
from itertools import product
from string import ascii_lowercase

from phrasemill.formats.markup.inline_codes import CODE_TAGS, is_space_code, separates_words
from phrasemill.formats.pretranslation.xml_spans import Element, plain_text
from phrasemill.formats.stored_unit import escape_text

_STARTS, _ENDS = ("bpt", "bx", "sc", "sm"), ("ept", "ex", "ec", "em")


class CodedText:
    """The content of a source element. `text` is what there is to translate."""

    def __init__(self, source: Element) -> None:
        raw = source.text[source.inside : source.end]
        prefixes = map("".join, product(ascii_lowercase[::-1], repeat=2))
        self._prefix = next((p for p in prefixes if not re.search(rf"{p}\d", raw, re.I)), "zz")
        self._xml: dict[str, str] = {}  # Of each tag.
        self._ends: dict[str, str] = {}  # The end tag of each start tag.
        self.text = "".join(self._parts(source))

    @property
    def has_words(self) -> bool:
        return any(piece.strip() for piece in self._split(self.text)[::2])

    def as_xml(self, translation: str) -> str:
        """Return a translation with its codes, or raise `ValueError` if those are not all sound."""
        pieces, expected, end_tags = self._split(translation), [], set(self._ends.values())
        for tag in pieces[1::2]:
            if tag in self._ends:
                expected.append(self._ends[tag])
            elif tag in end_tags and (not expected or expected.pop() != tag):
                raise ValueError("its inline codes would overlap")
        if sorted(pieces[1::2]) != sorted(self._xml):
            raise ValueError("its inline codes would be lost")
        return "".join(self._xml[p] if k % 2 else escape_text(p) for k, p in enumerate(pieces))

    def _split(self, text: str) -> list[str]:
        """Return the text between the tags, alternating with those."""
        return re.split(f"({'|'.join(self._xml)})", text) if self._xml else [text]

    def _parts(self, element: Element) -> Iterator[str]:
        text, done, partners = element.text, element.inside, _paired_codes(element.children)
        end_tags: dict[Element, str] = {}
        for child in element.children:
            yield _line_feeds(plain_text(text[done : child.start]))
            done, whole = child.stop, text[child.start : child.stop]
            name = f"{self._prefix}{len(self._xml)}"
            if child in partners:
                partner = partners[child]
                end = text[partner.start : partner.stop]
                start, end_tags[partner] = self._pair(name, child, whole, end)
                yield start
            elif child in end_tags:
                yield end_tags[child]
            elif _has_text(child):
                ends = text[child.start : child.inside], text[child.end : child.stop]
                start, end = self._pair(name, child, *ends)
                yield from (start, *self._parts(child), end)
            else:
                tag = f'<br id="{name}"/>' if _is_space(child) else f"<{name}/>"
                self._xml[tag] = whole
                yield tag
        yield _line_feeds(plain_text(text[done : element.end]))

    def _pair(self, name: str, code: Element, start: str, end: str) -> tuple[str, str]:
        """Record the XML of a code's start and end, and return their tags. A block's are breaks."""
        tags = f"<{name}>", f"</{name}>"
        if _is_space(code):
            tags = f'<br id="{name}"/>', f'<br id="{name}-end"/>'
        self._xml |= {tags[0]: start, tags[1]: end}
        self._ends[tags[0]] = tags[1]
        return tags


def _paired_codes(siblings: list[Element]) -> dict[Element, Element]:
    """Return the code that ends each start code, where the two cross no other pair."""
    partners, waiting = {}, list[Element]()
    for code in siblings:
        if code.tag in _STARTS:
            waiting.append(code)
        elif code.tag in _ENDS and waiting and _reference(waiting[-1]) == _reference(code):
            partners[waiting.pop()] = code
    return partners


def _reference(code: Element) -> str | None:
    return code.get("startRef") or code.get("rid") or code.get("id")


def _has_text(element: Element) -> bool:
    is_protected = element.get("mtype") == "protected" or element.get("translate") == "no"
    return element.tag not in CODE_TAGS and element.end > element.inside and not is_protected


def _is_space(code: Element) -> bool:
    markup = "" if _has_text(code) else plain_text(code.text[code.inside : code.end])
    is_space = is_space_code(markup or code.get("equiv-text") or "")
    return is_space or separates_words(code.tag, code.get)


def _line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n")
