"""Pairs from a pipe, each understood as it comes, since its sender may be waiting for an answer."""

import io
from collections.abc import Iterable, Iterator

from phrasemill.formats.delimited import BARS, TAB, filled, titled_columns
from phrasemill.formats.lines import LONGEST_LINE, Line, decoded, encoding_named
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, make_pair

NAME = "-"
_CHUNK = 1 << 18


def is_plain_pipe(stream: io.BufferedReader) -> bool:
    """Whether it must be read as it comes, and can be. Waits for its first bytes."""
    if stream.seekable():
        return False
    start = stream.peek(2)
    return not start.startswith((b"\x1f\x8b", b"\xff\xfe", b"\xfe\xff")) and 0 not in start[:4]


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
        self._options, self._columns = options, options.columns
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
                if titled := titled_columns(cells, self._options.pair):
                    self._columns = self._columns or titled
                    continue
            yield self._pair(line, cells)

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
