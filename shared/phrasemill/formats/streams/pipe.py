"""Pairs from a pipe, each understood as it comes, since its sender may be waiting for an answer."""

import io
from collections.abc import Iterable, Iterator

from phrasemill.formats.files.compression import compression_of
from phrasemill.formats.files.encodings import encoding_named
from phrasemill.formats.files.text_file import LONGEST_LINE, Line, decoded
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, make_pair
from phrasemill.formats.tabular.delimited import BARS, TAB
from phrasemill.formats.tabular.headers import Header, find_header
from phrasemill.formats.tabular.rows import Row, filled

NAME = "-"
_CHUNK = 1 << 18


def is_plain_pipe(stream: io.BufferedReader) -> bool:
    """Whether it must be read as it comes, and can be. Waits for its first bytes."""
    if stream.seekable():
        return False
    start = stream.peek(2)
    is_wide = start.startswith((b"\xff\xfe", b"\xfe\xff")) or 0 in start[:4]
    return not is_wide and not compression_of(start)


def arrivals(
    stream: io.BufferedReader, options: ReadOptions
) -> Iterator[tuple[list[Pair | Reject], int]]:
    """The lines that have come since last time, and the number of the last. Blanks give no item."""
    encoding, number, rest = encoding_named(options.encoding or "utf-8"), 0, b""
    layout = _Layout(options)
    while (chunk := stream.read1(_CHUNK)) or rest:
        *whole, rest = (rest + (chunk or b"\n")).split(b"\n")
        rest = rest[: 2 * LONGEST_LINE]  # Enough to be rejected.
        lines = [decoded(k, data, encoding) for k, data in enumerate(whole, number + 1)]
        number += len(lines)
        yield list(layout.items(lines)), number


class _Layout:
    """A file's is found from its first thousand lines, and a pipe's from its first pair."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._columns: tuple[int, int] | None = None
        self._separator: str | None = None

    def items(self, lines: Iterable[Line]) -> Iterator[Pair | Reject]:
        for line in lines:
            if not line.text.strip():
                continue
            present = [
                mark for mark in (self._separator, TAB, BARS) if mark and mark in line.text.strip()
            ]
            cells = line.text.split(present[0] if present else TAB)
            if present and not self._separator:
                self._separator = present[0]
                if self._takes_as_header(Row(line.number, cells, line.text)):
                    continue
            yield self._pair(line, cells)

    def _takes_as_header(self, row: Row) -> bool:
        pair, columns = self._options.pair, self._options.columns
        header = find_header([row], pair, columns)
        if columns:
            self._columns = (header or Header(0, row.cells, [])).places(NAME, columns, pair)
        elif header:
            self._columns = header.by_language(NAME, pair) if self._options.languages else None
            self._columns = self._columns or header.roles
        return header is not None

    def _pair(self, line: Line, cells: list[str]) -> Pair | Reject:
        (number, text, fault), (source, target) = line, self._columns or (0, 1)
        if len(cells) <= max(source, target):
            missing = f"there is no column {len(cells) + 1}"
            fault = fault or f"{missing}; put a tab or {BARS} between the sides"
        elif filled(cells) > 2 and not self._columns:
            fault = fault or f"{filled(cells)} columns, not 2; name the sides, as in --columns 1,2"
        if fault:
            return Reject(NAME, number, fault, text)
        return make_pair(NAME, Pair(number, cells[source], cells[target]), self._options)
