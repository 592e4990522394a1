"""Formats messages and tables for a terminal, which must show users' text and never obey it."""

import re
import sys
from collections.abc import Sequence

COMPILING_NOTE = "Compiling for this machine. That takes up to a minute, once for each method."

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def notify(*messages: str) -> None:
    """Print each message on a line of standard error."""
    for message in messages:
        print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Return the text with every control character but the newline escaped."""
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def format_table(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Return lines whose columns line up. `alignment` has `<` or `>` for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            f"{cell:{side}{width - _width(cell) + len(cell)}}"
            for cell, side, width in zip(row, alignment, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def crop_around(sentence: str, phrase: str, columns: int) -> str:
    """Return about as much of the sentence as fits in `columns`, with the phrase in the middle."""
    size = max(len(sentence) * columns // max(_width(sentence), 1), len(phrase))
    if size >= len(sentence):
        return sentence
    match = re.search(re.escape(phrase), sentence, re.IGNORECASE)
    middle = sum(match.span()) // 2 if match else 0
    start = min(max(middle - size // 2, 0), len(sentence) - size)
    shown = ("…" if start > 0 else "") + sentence[start : start + size]
    return f"{shown}…" if start + size < len(sentence) else shown


def _width(text: str) -> int:
    """Return the number of terminal columns that the text takes."""
    from rich.cells import cell_len

    return cell_len(text)
