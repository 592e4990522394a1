"""The lines of a text file, however it was compressed, encoded and ended."""

import io
from collections.abc import Generator, Sequence
from typing import NamedTuple

from phrasemill.formats.files.encodings import MARKING, REMEDY, UNDECODED, find_encoding, is_wide
from phrasemill.formats.files.input_file import StoredFile

LONGEST_LINE = 1 << 20  # Bytes of UTF-8.

_PIECE = 1 << 18


class Line(NamedTuple):
    number: int
    text: str
    fault: str | None = None  # Why the line cannot be used; `text` is then only a likeness.


class TextFile:
    """A file that can be read any number of times. `languages` help to find its encoding."""

    def __init__(
        self, file: str | StoredFile, encoding: str | None = None, languages: Sequence[str] = ()
    ) -> None:
        self.stored = StoredFile.named(file) if isinstance(file, str) else file
        self.name = self.stored.name
        self.encoding, is_guessed = find_encoding(self.stored, encoding, languages)
        self.notes = [f"read as {self.encoding} (--encoding names another)"] * is_guessed
        self.start = self.stored.start.decode(self.encoding, MARKING).lstrip("\ufeff")
        returns, feeds = self.start.count("\r"), self.start.count("\n")
        self._newline = "\r" if returns > 2 * feeds + bool(feeds) else "\n"

    def lines(self) -> Generator[Line]:
        """Every line, blank ones too. Only a line feed ends one, or a carriage return in a file
        that ends its lines so."""
        with self.stored.open() as stream:
            text = io.TextIOWrapper(stream, self.encoding, MARKING, self._newline)
            for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 3), ""), 1):
                rest = line
                while rest and not rest.endswith(self._newline):
                    rest = text.readline(LONGEST_LINE)
                yield _checked(number, line, self.encoding)

    def pieces(self) -> Generator[str]:
        """The whole text, with line feeds for line ends and `UNDECODED` for bad bytes."""
        with self.stored.open() as stream:
            text = io.TextIOWrapper(stream, self.encoding, MARKING)
            yield from iter(lambda: text.read(_PIECE), "")

    def line_count(self) -> int:
        return sum(1 for _ in self.lines())

    def is_plain(self) -> bool:
        """Whether its lines can be found by looking for line feeds among its bytes."""
        return (
            self._newline == "\n" and not self.stored.is_compressed and not is_wide(self.encoding)
        )


def decoded(number: int, data: bytes, encoding: str) -> Line:
    return _checked(number, data.decode(encoding, MARKING), encoding)


def not_valid(encoding: str) -> str:
    return f"the line is not valid {encoding}; {REMEDY.format('gb18030')}"


def _checked(number: int, line: str, encoding: str) -> Line:
    # Files that were joined with `cat` have a byte-order mark at each seam.
    text = line.strip("\r\n").lstrip("\ufeff").replace("\r", " ")
    if len(text) > LONGEST_LINE // 4 and len(text.encode(errors="replace")) > LONGEST_LINE:
        start = text[:100].replace(UNDECODED, "\ufffd")
        return Line(number, f"{start}…", "the line is over 1 MB; split it into sentences")
    if UNDECODED in text:
        return Line(number, text.replace(UNDECODED, "\ufffd"), not_valid(encoding))
    return Line(number, text)
