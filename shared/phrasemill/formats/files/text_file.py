"""A reader for the lines of a text file, whatever its compression, encoding and line endings."""

import io
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, NoReturn, TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.encodings import REMEDY, find_encoding, is_wide
from phrasemill.formats.files.input_file import ON_ERROR, UNDECODED, StoredFile

MAX_LINE_BYTES = 1 << 20  # Bytes of UTF-8.

# How many rows that are not blank decide a file's separator and columns.
SAMPLE_ROWS = 1000

_SAMPLE_CHARACTERS = 2 << 20
_CHUNK_CHARACTERS = 1 << 18

T = TypeVar("T")


class Line(NamedTuple):
    """A decoded line, without its line ending."""

    number: int
    text: str
    fault: str | None = None  # Why the line cannot be used; `text` is then only for display.


class Position(NamedTuple):
    """How far a growing file has been read."""

    offset: int
    line: int
    digest: str  # Of some of the bytes before it, which tells whether it is still the same file.


class TextFile:
    """A text file that can be read any number of times. `languages` help to find its encoding."""

    def __init__(
        self, file: str | StoredFile, encoding: str | None = None, languages: Sequence[str] = ()
    ) -> None:
        self.stored = StoredFile.named(file) if isinstance(file, str) else file
        self.name = self.stored.name
        self.encoding, is_guessed = find_encoding(self.stored, encoding, languages)
        self.notes = [f"read as {self.encoding} (--encoding names another)"] if is_guessed else []
        returns, feeds = map(self.start.count, "\r\n")
        self._newline = "\r" if returns > 2 * feeds + bool(feeds) else "\n"

    @property
    def start(self) -> str:
        return self.stored.start.decode(self.encoding, ON_ERROR).lstrip("\ufeff")

    def lines(self) -> Generator[Line]:
        """Yield every line, including blank ones.

        Only a line feed ends a line, or a carriage return in a file that ends its lines so.
        """
        with self.stored.open() as stream:
            text = io.TextIOWrapper(stream, self.encoding, ON_ERROR, self._newline)
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_BYTES + 3), ""), 1):
                rest = line
                while rest and not rest.endswith(self._newline):
                    rest = text.readline(MAX_LINE_BYTES)
                yield _make_line(number, line, self.encoding)

    def sample(self) -> list[Line]:
        """Return the first lines that are not blank, from which its layout is decided."""
        lines = (line for line in self.lines() if line.text.strip())
        return take_sample(lines, lambda line: len(line.text))

    def chunks(self) -> Generator[str]:
        """Yield the text in chunks, with line feeds for line ends and `UNDECODED` for bad bytes."""
        with self.stored.open() as stream:
            text = io.TextIOWrapper(stream, self.encoding, ON_ERROR)
            yield from iter(lambda: text.read(_CHUNK_CHARACTERS), "")

    def line_count(self) -> int:
        return sum(1 for _ in self.lines())

    def has_raw_lines(self) -> bool:
        """Return whether the lines can be found by looking for line feeds in the stored bytes."""
        return self.has_byte_line_feeds() and not self.stored.is_compressed

    def has_byte_line_feeds(self) -> bool:
        """Return whether each line ends in the byte of a line feed, which nothing else has."""
        return self._newline == "\n" and not is_wide(self.encoding)


def take_sample(items: Iterable[T], size_of: Callable[[T], int]) -> list[T]:
    """Return the first `SAMPLE_ROWS` lines or rows, or fewer if they are very large."""
    sample, size = [], 0
    for item in islice(items, SAMPLE_ROWS):
        sample.append(item)
        if (size := size + size_of(item)) > _SAMPLE_CHARACTERS:
            break
    return sample


def decode_lines(data: bytes, encoding: str, first_number: int) -> Iterator[Line]:
    """Yield the lines in some bytes, each of which ends in a line feed."""
    for number, line in enumerate(data.split(b"\n")[:-1], first_number):
        yield decode_line(number, line, encoding)


def decode_line(number: int, data: bytes, encoding: str) -> Line:
    return _make_line(number, data.decode(encoding, ON_ERROR), encoding)


def refuse_line(file: TextFile, line: int, reason: str) -> NoReturn:
    """Refuse a file whose syntax is damaged at this line."""
    raise PhrasemillError(f"{file.name}, line {line}: {reason}. Mend it, or copy the file again.")


def undecodable_reason(encoding: str) -> str:
    return f"the line is not valid {encoding}; {REMEDY.format('gb18030')}"


def _make_line(number: int, line: str, encoding: str) -> Line:
    """Strip a line's ending, and give it a fault if it is too long or did not decode."""
    # Files that were joined with `cat` have a byte-order mark at each seam.
    text = line.strip("\r\n").lstrip("\ufeff").replace("\r", " ")
    if len(text) > MAX_LINE_BYTES // 4 and len(text.encode(errors="replace")) > MAX_LINE_BYTES:
        start = text[:100].replace(UNDECODED, "\ufffd")
        return Line(number, f"{start}…", "the line is over 1 MB; split it into sentences")
    if UNDECODED in text:
        return Line(number, text.replace(UNDECODED, "\ufffd"), undecodable_reason(encoding))
    return Line(number, text)
