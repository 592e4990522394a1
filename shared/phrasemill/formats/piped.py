"""Pairs from a pipe, each understood by itself, since its sender may be waiting for an answer."""

import io
from collections.abc import Iterator

from phrasemill.formats.delimited import BARS, TAB, filled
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
    while (chunk := stream.read1(_CHUNK)) or rest:
        *whole, rest = (rest + (chunk or b"\n")).split(b"\n")
        rest = rest[: 2 * LONGEST_LINE]  # Enough to be rejected.
        lines = [decoded(k, data, encoding) for k, data in enumerate(whole, number + 1)]
        number += len(lines)
        yield [_pair(line, options) for line in lines if line.text.strip()], number


def _pair(line: Line, options: ReadOptions) -> Pair | Reject:
    number, text, fault = line
    cells = text.split(TAB if TAB in text.strip() or BARS not in text else BARS)
    source, target = options.columns or (0, 1)
    if len(cells) <= max(source, target):
        fault = (
            fault or f"there is no column {len(cells) + 1}; put a tab or {BARS} between the sides"
        )
    elif filled(cells) > 2 and not options.columns:
        fault = fault or f"{filled(cells)} columns, not 2; name the sides, as in --columns 1,2"
    if fault:
        return Reject(NAME, number, fault, text)
    return make_pair(NAME, Pair(number, cells[source], cells[target]), options)
