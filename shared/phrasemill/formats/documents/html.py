"""Reads the text of a web page. The parser builds no tree, and loads and runs nothing."""

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser

from phrasemill.errors import PhrasemillError
from phrasemill.formats.documents.paragraphs import Paragraph
from phrasemill.formats.localization.xml_stream import MAX_UNIT_BYTES, MAX_UNIT_NODES
from phrasemill.formats.markup.html_text import BREAKING_TAGS

_BLOCKS = BREAKING_TAGS | {"title", "body", "main", "section", "article", "aside", "header"}
_BLOCKS |= {"footer", "nav", "figure", "caption", "address", "summary", "details", "form"}
_BLOCKS |= {"legend", "label", "option", "button", "center"}
_HEADINGS = frozenset({"title", "h1", "h2", "h3", "h4", "h5", "h6"})
# These hold code, drawings or a phonetic guide.
_WITHOUT_PROSE = {
    "script",
    "style",
    "template",
    "pre",
    "textarea",
    "svg",
    "math",
    "iframe",
    "rt",
    "rp",
}
_LINE_BREAK = "\u2028"  # It is later tidied to a space.
_ENDED_BY = {"rt": "ruby", "rp": "ruby"}  # They may have no end tag of their own.


def read_paragraphs(name: str, chunks: Iterable[str], first_line: int = 1) -> Iterator[Paragraph]:
    """Yield the text of each block of a page, or of a part of one that starts at `first_line`."""
    parser = _Parser(name, first_line)
    for chunk in chunks:
        parser.read(chunk)
        yield from parser.take_paragraphs()
    # Not `close`, which takes quadratic time on a tag that never ends.
    parser.read("<p>")
    parser.end_paragraph()
    yield from parser.take_paragraphs()


class _Parser(HTMLParser):
    """Collects paragraphs, within the limits that XML has on the size of a tag."""

    def __init__(self, name: str, first_line: int) -> None:
        super().__init__()
        self._name, self._first_line = name, first_line
        self._paragraphs: list[Paragraph] = []
        self._pieces: list[str] = []
        self._line, self._is_heading = 0, False
        self._skipped, self._skipped_depth = "", 0  # The element whose content is passed over.

    def read(self, chunk: str) -> None:
        """Parse some more. `rawdata` is what waits for the end of a tag, a comment or a script."""
        try:
            self.feed(chunk)
        except (AssertionError, ValueError):  # Python's parser raises these on `<![` and `&#`.
            self._refuse("a declaration or a character reference is damaged; mend or remove it")
        if len(self.rawdata) > MAX_UNIT_BYTES:
            self._refuse(f"a tag or a script is over {MAX_UNIT_BYTES >> 20} MB; remove it")
        is_in_tag = not self._skipped and re.match("<[A-Za-z]", self.rawdata)
        if is_in_tag and max(map(self.rawdata.count, "= ")) > MAX_UNIT_NODES:
            self._refuse(f"a tag has over {MAX_UNIT_NODES:,} attributes, or no end; mend it")

    def take_paragraphs(self) -> list[Paragraph]:
        paragraphs, self._paragraphs = self._paragraphs, []
        return paragraphs

    def end_paragraph(self) -> None:
        if self._pieces:
            self._paragraphs.append(Paragraph("".join(self._pieces), self._line, self._is_heading))
        self._pieces = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._skipped:
            self._skipped_depth += tag == self._skipped and tag not in _ENDED_BY
            return
        if tag == "br" and self._pieces and self._pieces[-1] != _LINE_BREAK:
            self._pieces.append(_LINE_BREAK)  # One only wraps a line, and two end a paragraph.
        elif tag in _BLOCKS:
            self.end_paragraph()
            self._is_heading = tag in _HEADINGS
        if tag in _WITHOUT_PROSE:
            self._skipped, self._skipped_depth = tag, 1

    def handle_endtag(self, tag: str) -> None:
        if self._skipped:
            self._skipped_depth -= tag in (self._skipped, _ENDED_BY.get(self._skipped))
            self._skipped = self._skipped if self._skipped_depth else ""
        elif tag in _BLOCKS and tag != "br":
            self.end_paragraph()
            self._is_heading = False

    def handle_data(self, data: str) -> None:
        is_at_start = not self._pieces or self._pieces[-1] == _LINE_BREAK
        if self._skipped or (is_at_start and not data.strip()):
            return
        if not self._pieces:
            self._line = self._current_line
        self._pieces.append(data)

    @property
    def _current_line(self) -> int:
        return self._first_line + self.getpos()[0] - 1

    def _refuse(self, reason: str) -> None:
        raise PhrasemillError(f"{self._name}, line {self._current_line}: {reason}.")
