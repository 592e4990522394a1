"""The turning of a table's rows into pairs, once its columns have been chosen."""

from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

from phrasemill.formats.files.text_file import MAX_LINE_BYTES
from phrasemill.formats.formula_guard import remove_guard
from phrasemill.formats.markup.segment_pairs import segment_pairs
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair, clean_pair
from phrasemill.formats.tabular.row_labels import RowLabels
from phrasemill.formats.tabular.rows import Row, filled_width


class RowParser(NamedTuple):
    """All that has been decided about a table, as plain data."""

    name: str
    options: ReadOptions
    separator: str | None  # Its name, if the rows are lines.
    first_row: int
    header: list[str] | None  # Its cells, if it is a row that `cat` may have repeated.
    columns: tuple[int, int]
    width: int
    is_guarded: bool  # Whether it is an export, with guards before what looks like a formula.
    labels: RowLabels | None = None
    has_markup: bool = False  # Whether its cells are a localization tool's segments.

    def parse(self, rows: Iterable[Row]) -> Generator[Pair | Reject]:
        """Yield the pairs and rejects of the rows below the header."""
        for row in rows:
            if not self.is_in_body(row):
                continue
            if reason := row.fault or self._shape_fault(row.cells):
                yield Reject(self.name, row.number, reason, row.text)
            elif self.labels and self.labels.skip_reason(row.cells, self.options.pair):
                continue
            elif self.has_markup:
                yield from segment_pairs(self.name, self._pair(row), self.options)
            else:
                # A line has had its size and its characters checked.
                is_checked = self.separator and len(row.text) < MAX_LINE_BYTES // 4
                check = clean_pair if is_checked else check_pair
                yield check(self.name, self._pair(row), self.options)

    def is_in_body(self, row: Row) -> bool:
        return row.number >= self.first_row and not (self.header and list(row.cells) == self.header)

    def _pair(self, row: Row) -> Pair:
        cells = row.cells
        source, target = (cells[k] if k < len(cells) else "" for k in self.columns)
        if self.is_guarded:
            source, target = remove_guard(source), remove_guard(target)
        links = None
        if self.options.aligned:
            links = "".join(cells[max(self.columns) + 1 :][:1]).strip()
        if self.labels and self.labels.sides(cells, self.options.pair) == (1, 0):
            source, target = target, source
        return Pair(row.number, source, target, links)

    def _shape_fault(self, cells: Sequence[str]) -> str | None:
        """Return why a line has too few or too many cells, or None if its width is right."""
        if not (separator := self.separator):
            return None
        needed = max(self.columns) + 1
        if len(cells) == 1:
            return f"no {separator} between source and target; put one there"
        if len(cells) < needed:
            return f"there is no column {needed}; add it, or check --columns"
        if self.options.aligned and len(cells) == needed:
            return f"no column of links after the two sides; add a {separator} and the links"
        if len(cells) > self.width and (width := filled_width(cells)) > self.width:
            remedy = ", or put its cell in quotes" if separator in ("comma", "semicolon") else ""
            return f"{width} columns, not {self.width}; remove the extra {separator}{remedy}"
        return None
