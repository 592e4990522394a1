"""One file with a pair on each line, divided by tabs or by `|||`."""

import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from itertools import islice

from phrasemill.errors import PhrasemillError
from phrasemill.formats.lines import Line, TextFile
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, make_pair
from phrasemill.languages import LanguagePair, named_side

TAB, BARS = "\t", "|||"

# How many lines that are not blank decide a file's separator and columns.
SAMPLE_LINES = 1000

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_NOT_TEXT = re.compile(r"[\d\s.,:/?+-]*")  # Row numbers, scores, dates and links.
_COLUMN_TITLES = {
    **dict.fromkeys(["source", "src", "source text", "original", "原文", "源文"], 0),
    **dict.fromkeys(["target", "tgt", "trg", "target text", "translation", "译文", "譯文"], 1),
}


def sample(file: TextFile) -> list[Line]:
    lines = islice((line for line in file.lines() if line.text.strip()), SAMPLE_LINES)
    return [line for line in lines if not line.fault]


def find_separator(lines: list[Line]) -> tuple[str, int]:
    """The likelier separator, and the number of lines that it divides."""
    tabs = sum(TAB in line.text.strip() for line in lines)
    bars = sum(BARS in line.text and TAB not in line.text.strip() for line in lines)
    return (BARS, bars) if bars > tabs else (TAB, tabs)


class DelimitedFile:
    def __init__(self, file: TextFile, options: ReadOptions) -> None:
        self.name = file.name
        self.notes: list[str] = []
        self._file, self._options = file, options
        lines = sample(file)
        self._separator, divided = find_separator(lines)
        if not divided and (mark := _csv_separator(lines)):
            raise PhrasemillError(
                f"{self.name} has no tab or ||| between source and target. If it is CSV, with "
                f"{mark!r} between them, save it as tab-separated text. If it is one side of a "
                "corpus, name the other side's file too."
            )
        self._unquote = False
        if self._separator == TAB and not options.tokenized and self._is_quoted():
            self._unquote = True
            self.notes.append("cells in double quotes were unquoted, as a spreadsheet saves them")
        rows = {line.number: self._cells(line.text) for line in lines}
        rows = {number: cells for number, cells in rows.items() if filled(cells) > 1}
        self._header, named = self._find_header(rows)
        widths = Counter(map(filled, rows.values()))
        usual = min(widths, key=lambda width: (-widths[width], width), default=2)
        self._columns = options.columns or named or self._text_columns(list(rows.values()), usual)
        self._links_column = max(self._columns) + 1
        needed = self._links_column + options.aligned
        self._width = max(usual, needed, len(rows.get(self._header, ())))
        if self._width > needed:
            source, target = (column + 1 for column in self._columns)
            self.notes.append(
                f"of {self._width} columns, {source} is the source and {target} the target "
                "(--columns chooses others; --aligned reads links from the next)"
            )

    def read(self) -> Generator[Pair | Reject]:
        return self.parse(self._file.lines())

    def line_count(self) -> int:
        return self._file.line_count()

    def parse(self, lines: Iterable[Line]) -> Generator[Pair | Reject]:
        for number, text, fault in lines:
            if fault:
                yield Reject(self.name, number, fault, text)
            elif text.strip() and number != self._header:
                yield self._pair(number, text)

    def _pair(self, number: int, text: str) -> Pair | Reject:
        cells = self._cells(text)
        if reason := self._wrong_shape(cells):
            return Reject(self.name, number, reason, text)
        source, target = (cells[column] for column in self._columns)
        links = cells[self._links_column].strip() if self._options.aligned else None
        return make_pair(self.name, Pair(number, source, target, links), self._options)

    def _wrong_shape(self, cells: list[str]) -> str | None:
        separator = "tab" if self._separator == TAB else BARS
        if len(cells) == 1:
            return f"no {separator} between source and target; put one there"
        if len(cells) <= max(self._columns):
            return f"there is no column {max(self._columns) + 1}; add it, or check --columns"
        if self._options.aligned and len(cells) <= self._links_column:
            return f"no column of links after the two sides; add a {separator} and the links"
        if len(cells) > self._width and filled(cells) > self._width:
            return f"{filled(cells)} columns, not {self._width}; remove the extra {separator}"
        return None

    def _cells(self, text: str) -> list[str]:
        cells = text.split(self._separator)
        if self._unquote and '"' in text:
            return [c[1:-1].replace('""', '"') if _QUOTED.fullmatch(c) else c for c in cells]
        return cells

    def _is_quoted(self) -> bool:
        """Whether some cell opens with a quote, and every one that does is well formed."""
        found = False
        for cell in self._cells_in_quotes():
            if not _QUOTED.fullmatch(cell):
                return False
            found = True
        return found

    def _cells_in_quotes(self) -> Iterator[str]:
        for _, text, fault in self._file.lines():
            if '"' in text and not fault:
                yield from (cell for cell in text.split(TAB) if cell.startswith('"'))

    def _find_header(self, rows: dict[int, list[str]]) -> tuple[int, tuple[int, int] | None]:
        """The line of a first row that names both columns, and those columns; else 0 and None."""
        for number, cells in islice(rows.items(), 1):
            if columns := titled_columns(cells, self._options.pair):
                self.notes.append(f"line {number} names the columns, so it is not a pair")
                return number, columns
        return 0, None

    def _text_columns(self, rows: list[list[str]], width: int) -> tuple[int, int]:
        """The first two columns that hold words."""
        if width == 2 or self._options.aligned:
            return 0, 1
        worded = [
            column
            for column in range(width)
            if not all(_NOT_TEXT.fullmatch(cells[column]) for cells in rows if column < len(cells))
        ]
        if len(worded) < 2:
            raise PhrasemillError(
                f"{self.name} has {width} columns, and no two of them hold words. "
                "Name the source and the target, as in --columns 1,2."
            )
        return worded[0], worded[1]


def titled_columns(cells: list[str], pair: LanguagePair) -> tuple[int, int] | None:
    """The source's and the target's, if this row names both."""
    titles = (cell.strip().casefold() for cell in cells)
    sides = [
        _COLUMN_TITLES.get(title.replace("_", " "), named_side(title, pair))
        if len(title) <= 40
        else None
        for title in titles
    ]
    return (sides.index(0), sides.index(1)) if 0 in sides and 1 in sides else None


def _csv_separator(lines: list[Line]) -> str | None:
    return next((m for m in ";," if lines and all(m in line.text for line in lines)), None)


def filled(cells: list[str]) -> int:
    """The number of cells up to the last that is not blank."""
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1].strip()), 0)
