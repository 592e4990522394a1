"""The division of a segment into the text to translate and its markup, which is kept.

Line breaks, block tags and the syntax of ICU messages divide a segment into passages. A passage's
inline tags are taken out, to be put around the translations of the words that they held.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from phrasemill.formats.markup import html_text, icu_messages
from phrasemill.formats.markup.accelerators import split_accelerator
from phrasemill.formats.markup.html_text import Markup
from phrasemill.text.tokenizer import tidy

_LINE_BREAK = re.compile(r"[\t-\r\x85\u2028\u2029]+")
_HTML_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


class Tag(NamedTuple):
    text: str
    offset: int  # The number of the passage's characters before it, not counting spaces.
    opened_by: int | None  # For an end tag, the index of its start tag.
    follows_space: bool
    is_followed_by_space: bool

    @property
    def is_spaced(self) -> bool:
        return self.follows_space and self.is_followed_by_space


class Passage(NamedTuple):
    """Holds some text to translate, with what was taken out of it."""

    text: str
    tags: tuple[Tag, ...] = ()
    entities: tuple[tuple[str, str], ...] = ()  # Each character, and how it was written.
    accelerator: str = ""


def split_markup(segment: str, *, is_html: bool) -> Iterator[str | Passage]:
    """Yield a segment's passages, and what is to be copied before, between and after them."""
    tags = html_text.find_markup(segment, is_html=is_html) if "<" in segment else []
    breaks = [
        *((tag.start, tag.stop) for tag in tags if tag.is_break),
        *icu_messages.find_syntax(segment),
        *(match.span() for match in _LINE_BREAK.finditer(segment)),
    ]
    inline, done = [tag for tag in reversed(tags) if not tag.is_break], 0
    for start, stop in [*sorted(breaks), (len(segment), len(segment))]:
        within = []
        while inline and inline[-1].stop <= start:
            within.append(inline.pop())
        if start >= done and not (inline and inline[-1].start < start):  # Or it is inside a tag.
            yield from _passage(
                segment, done, start, [t for t in within if t.start >= done], is_html
            )
            yield segment[start:stop]
            done = stop
        else:
            inline += reversed(within)


def _passage(
    segment: str, start: int, stop: int, inline: list[Markup], is_html: bool
) -> Iterator[str | Passage]:
    """Yield the passage in a slice of a segment, between the white space at its ends."""
    whole = segment[start:stop]
    start, stop = stop - len(whole.lstrip()), start + len(whole.rstrip())
    entities = dict(_HTML_ENTITIES) if is_html else {}

    def decode(entity: re.Match[str]) -> str:
        if (letter := html_text.character(entity[0])) != entity[0] and not letter.isalnum():
            entities[letter] = entity[0]
        return letter

    texts, tags, done, offset = [], [], start, 0
    indexes = {markup.start: k for k, markup in enumerate(inline)}
    for markup in inline:
        texts.append(html_text.ENTITY.sub(decode, segment[done : markup.start]))
        offset += len(tidy(texts[-1]).replace(" ", ""))
        spaces = (
            start <= at < stop and segment[at] == " " for at in (markup.start - 1, markup.stop)
        )
        opened_by = None if markup.opened_at is None else indexes.get(markup.opened_at)
        tags.append(Tag(segment[markup.start : markup.stop], offset, opened_by, *spaces))
        done = markup.stop
    text = "".join([*texts, html_text.ENTITY.sub(decode, segment[done:stop])])
    if not tidy(text):
        yield whole
        return
    text, accelerator = (text, "") if entities else split_accelerator(text)
    yield whole[: len(whole) - len(whole.lstrip())]
    yield Passage(text, tuple(tags), tuple(entities.items()), accelerator)
    yield whole[len(whole.rstrip()) :]
