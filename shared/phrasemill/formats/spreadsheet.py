"""Keeps users' text from being read as a formula when a spreadsheet opens an export."""

import re
from collections.abc import Iterable

# A quote is here because a spreadsheet takes it off, and would then see what follows it.
FORMULA_START = r'[=+@"-]'
GUARD = "'"


def guarded(cell: str) -> str:
    return GUARD + cell if re.match(FORMULA_START, cell.lstrip()) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if re.match(rf"{GUARD}\s*{FORMULA_START}", cell) else cell


def rows_as_text(rows: Iterable[Iterable[object]]) -> bytes:
    """Tab-separated, with every cell guarded."""
    lines = ("\t".join(guarded(re.sub("[\t\r\n]", " ", str(cell))) for cell in row) for row in rows)
    return "".join(f"{line}\n" for line in lines).encode()
