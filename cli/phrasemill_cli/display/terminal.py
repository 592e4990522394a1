"""Messages and results for people. Users' text is shown, and never obeyed, by the terminal."""

import re
import sys
from collections.abc import Sequence

COMPILING_NOTE = "Compiling for this machine. That takes up to a minute, once for each method."

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def notify(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def table(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Lines whose columns line up. `alignment` has `<` or `>` for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            f"{cell:{side}{width - _width(cell) + len(cell)}}"
            for cell, side, width in zip(row, alignment, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def around(sentence: str, phrase: str, columns: int) -> str:
    """About as much of the sentence as fits, with the phrase in the middle."""
    size = max(len(sentence) * columns // max(_width(sentence), 1), len(phrase))
    if size >= len(sentence):
        return sentence
    found = re.search(re.escape(phrase), sentence, re.IGNORECASE)
    middle = sum(found.span()) // 2 if found else 0
    start = min(max(middle - size // 2, 0), len(sentence) - size)
    return "…" * (start > 0) + sentence[start : start + size] + "…" * (start + size < len(sentence))


def _width(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(text)
