"""Keeps users' text from being read as a formula when a spreadsheet opens an export."""

import re

# A quote is here because a spreadsheet takes it off, and would then see what follows it.
FORMULA_START = r'[=+@"-]'
GUARD = "'"


def guarded(cell: str) -> str:
    return GUARD + cell if re.match(FORMULA_START, cell.lstrip()) else cell
