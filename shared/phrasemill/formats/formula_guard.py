"""Keeps users' text from being read as a formula when a spreadsheet opens an export."""

import re
from collections.abc import Sequence

# A quote is here because a spreadsheet takes it off tab-separated text, and would then see what
# follows it. A cell that looks guarded is guarded again, so that the guard can be taken off.
FORMULA_START = r"""'*\s*[=+@"-]"""
GUARD = "'"


def guarded(cell: str) -> str:
    return GUARD + cell if re.match(FORMULA_START, cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if re.match(GUARD + FORMULA_START, cell) else cell


def is_own_header(cells: Sequence[str]) -> bool:
    """Only an export's guards are taken off. Others' text may well start with `'-'`."""
    return list(cells[:2]) == ["source", "target"] and "score" in cells
