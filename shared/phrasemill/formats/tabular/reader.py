"""From a table's rows to pairs: finds the two columns, and checks each row."""

import re
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from itertools import islice

from phrasemill.errors import NothingToReadError
from phrasemill.formats.files.text_file import LONGEST_LINE
from phrasemill.formats.formula_guard import is_own_header, unguarded
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, checked_pair, make_pair
from phrasemill.formats.tabular.headers import Header, find_header
from phrasemill.formats.tabular.rows import SAMPLE_ROWS, Row, Table, filled
from phrasemill.languages import LanguagePair

_NOT_TEXT = re.compile(r"[\d\s.,:/?+%-]*")  # Row numbers, scores, dates and links.
_KEY = re.compile(r"[!-~]*(?:[A-Za-z][_./:#-]?\d|\w[_./:]\w|[a-z][A-Z])[!-~]*")
# A column of this many rows, whose values recur this often, is a status or a category.
_STATUS_ROWS, _STATUS_REPEATS = 6, 3


def header_of(table: Table, options: ReadOptions) -> Header | None:
    if table.titles is not None:
        return Header.of(0, table.titles, options.pair)
    return find_header(_sample(table), options.pair, options.columns)


class TableInput:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.name, self.notes = table.name, list(table.notes)
        self._table, self._options = table, options
        self.header = header = header_of(table, options)
        self._first = header.number + 1 if header else 0
        every = _sample(table)
        if header and header.number:
            above = ", and what is above it is a title" * (header.number != every[0].number)
            self.notes.append(f"line {header.number} names the columns, so it is not a pair{above}")
        rows = [row.cells for row in every if row.number >= self._first and filled(row.cells) > 1]
        widths = Counter(map(filled, rows))
        usual = min(widths, key=lambda width: (-widths[width], width), default=2)
        usual = max(usual, filled(header.cells)) if header else usual
        first = Header(0, every[0].cells if every else (), [])
        self._columns = self._find_columns(header or first, rows, usual)
        self._links_column = max(self._columns) + 1
        needed = self._links_column + options.aligned
        self._width = max(usual, needed, len(header.cells) if header else 0)
        if max(usual, needed) > 2 + options.aligned:
            source, target = (self._called(column) for column in self._columns)
            self.notes.append(
                f"of {max(usual, needed)} columns, {source} is the source and {target} the target "
                "(--columns chooses others; --aligned reads links from the next)"
            )
        self._is_guarded = bool(header and table.separator and is_own_header(header.cells))

    def read(self) -> Generator[Pair | Reject]:
        return self.parse(self._table.rows())

    def line_count(self) -> int | None:
        return self._table.line_count()

    def parse(self, rows: Iterable[Row]) -> Generator[Pair | Reject]:
        again = self.header and self.header.number and self.header.cells  # Joined files repeat it.
        for row in rows:
            if row.number >= self._first and row.cells != again:
                yield self._pair(row)

    def _pair(self, row: Row) -> Pair | Reject:
        number, cells, text, fault = row
        if reason := fault or self._wrong_shape(cells):
            return Reject(self.name, number, reason, text)
        source, target = (cells[k] if k < len(cells) else "" for k in self._columns)
        if self._is_guarded:
            source, target = unguarded(source), unguarded(target)
        links = "".join(cells[self._links_column :][:1]).strip() if self._options.aligned else None
        # A line has had its size and its characters checked.
        check = (
            make_pair if self._table.separator and len(text) < LONGEST_LINE // 4 else checked_pair
        )
        return check(self.name, Pair(number, source, target, links), self._options)

    def _wrong_shape(self, cells: Sequence[str]) -> str | None:
        if not (separator := self._table.separator):
            return None
        if len(cells) == 1:
            return f"no {separator} between source and target; put one there"
        if len(cells) <= max(self._columns):
            return f"there is no column {max(self._columns) + 1}; add it, or check --columns"
        if self._options.aligned and len(cells) <= self._links_column:
            return f"no column of links after the two sides; add a {separator} and the links"
        if len(cells) > self._width and filled(cells) > self._width:
            remedy = ", or put its cell in quotes" * (separator in ("comma", "semicolon"))
            return (
                f"{filled(cells)} columns, not {self._width}; remove the extra {separator}{remedy}"
            )
        return None

    def _find_columns(
        self, header: Header, rows: list[Sequence[str]], width: int
    ) -> tuple[int, int]:
        options = self._options
        if options.columns:
            return header.places(self.name, options.columns, options.pair)
        if options.languages and (named := header.by_language(self.name, options.pair)):
            return named
        columns = [[cells[k] for cells in rows if k < len(cells)] for k in range(width)]
        among: Sequence[int] = [_richest(columns, header.alike(k)) for k in header.roles or ()]
        among = among or ((0, 1) if width == 2 or options.aligned else self._worded(columns))
        if len(among) == 2 and (options.keeps_order or options.aligned):
            return among[0], among[1]
        source, target = find_sides([columns[k] for k in among], options.pair)
        if source > target:
            self.notes.append(_reversed(options.pair, among[source] + 1, among[target] + 1))
        return among[source], among[target]

    def _worded(self, columns: list[list[str]]) -> Sequence[int]:
        """The columns that hold words, without keys and statuses if two are left."""
        found = [k for k, cells in enumerate(columns) if not all(map(_NOT_TEXT.fullmatch, cells))]
        if len(found) < 2:
            raise NothingToReadError(
                f"{self.name} has {len(columns)} columns, and no two of them hold words. "
                "Name the source and the target, as in --columns 1,2."
            )
        variety = [len(set(cells)) for cells in columns]
        most = max(variety[k] for k in found)
        for is_other in (
            [2 * sum(bool(_KEY.fullmatch(c)) for c in cells) > len(cells) for cells in columns],
            [2 * sum(not cell.strip() for cell in cells) > len(cells) for cells in columns],
            [own == 1 < most for own in variety],
            [most >= max(_STATUS_ROWS, _STATUS_REPEATS * own) for own in variety],
        ):
            rest = [k for k in found if not is_other[k]]
            found = rest if len(rest) > 1 else found
        return found

    def _called(self, column: int) -> str:
        cells = self.header.cells if self.header else ()
        return repr(cells[column].strip()) if column < len(cells) else str(column + 1)


def _richest(columns: list[list[str]], among: list[int]) -> int:
    """A second "source" may name the language, or where the text is from."""
    held = [k for k in among if k < len(columns)] or among[:1]
    return max(held, key=lambda k: sum(map(len, set(columns[k]))) if held[1:] else 0)


def _sample(table: Table) -> list[Row]:
    return [row for row in islice(table.rows(), SAMPLE_ROWS) if not row.fault]


def _reversed(pair: LanguagePair, source: int, target: int) -> str:
    return (
        f"the columns are the wrong way round for {pair}, so {source} is read as {pair.source} and "
        f"{target} as {pair.target} (--columns {target},{source} keeps their order)"
    )
