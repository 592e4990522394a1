"""A reader that takes pairs from a pipe as they arrive, since the sender may await an answer."""

import io
from collections.abc import Iterable, Iterator

from phrasemill.formats.files.compression import compression_of
from phrasemill.formats.files.encodings import resolve_encoding
from phrasemill.formats.files.text_file import MAX_LINE_BYTES, Line, decode_line
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, clean_pair
from phrasemill.formats.tabular.delimited import BARS, TAB
from phrasemill.formats.tabular.headers import Header, find_header
from phrasemill.formats.tabular.rows import Row, filled_width

NAME = "-"
_CHUNK_BYTES = 1 << 18


def is_plain_pipe(stream: io.BufferedReader) -> bool:
    """Return whether a stream must and can be read as it arrives. It waits for the first bytes."""
    if stream.seekable():
        return False
    start = stream.peek(2)
    is_wide = start.startswith((b"\xff\xfe", b"\xfe\xff")) or 0 in start[:4]
    return not is_wide and not compression_of(start)


def read_available(
    stream: io.BufferedReader, options: ReadOptions
) -> Iterator[tuple[list[Pair | Reject], int]]:
    """Yield the items that each read of the pipe completes, and the number of the last line.

    Blank lines give no item.
    """
    encoding = resolve_encoding(options.encoding or "utf-8")
    number, rest = 0, b""
    parser = _LineParser(options)
    while (chunk := stream.read1(_CHUNK_BYTES)) or rest:
        *complete, rest = (rest + (chunk or b"\n")).split(b"\n")
        rest = rest[: 2 * MAX_LINE_BYTES]  # Enough to be rejected.
        lines = [decode_line(k, data, encoding) for k, data in enumerate(complete, number + 1)]
        number += len(lines)
        yield list(parser.items(lines)), number


class _LineParser:
    """A parser that takes the separator and the columns from a pipe's first pair.

    A file's are found from its first thousand lines, but a pipe cannot wait for those.
    """

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._columns: tuple[int, int] | None = None
        self._separator: str | None = None

    def items(self, lines: Iterable[Line]) -> Iterator[Pair | Reject]:
        for line in lines:
            if not line.text.strip():
                continue
            separators = filter(None, (self._separator, TAB, BARS))
            present = [separator for separator in separators if separator in line.text.strip()]
            cells = line.text.split(present[0] if present else TAB)
            if present and not self._separator:
                self._separator = present[0]
                if self._read_header(Row(line.number, cells, line.text)):
                    continue
            yield self._parse_line(line, cells)

    def _read_header(self, row: Row) -> bool:
        """Choose the columns from the first row, and return whether that row is a header."""
        pair, columns = self._options.pair, self._options.columns
        header = find_header([row], pair, columns)
        if columns:
            first_row = header or Header(0, row.cells, [])
            self._columns = first_row.resolve_columns(NAME, columns, pair)
        elif header:
            self._columns = header.language_columns(NAME, pair) if self._options.languages else None
            self._columns = self._columns or header.role_columns
        return header is not None

    def _parse_line(self, line: Line, cells: list[str]) -> Pair | Reject:
        number, text, fault = line
        source, target = self._columns or (0, 1)
        if len(cells) <= max(source, target):
            missing = f"there is no column {len(cells) + 1}"
            fault = fault or f"{missing}; put a tab or {BARS} between the sides"
        elif (width := filled_width(cells)) > 2 and not self._columns:
            fault = fault or f"{width} columns, not 2; name the sides, as in --columns 1,2"
        if fault:
            return Reject(NAME, number, fault, text)
        return clean_pair(NAME, Pair(number, cells[source], cells[target]), self._options)
