"""Keeps users' text from being read as a formula when a spreadsheet opens an export."""

import re
from collections.abc import Sequence

# A quote is here because a spreadsheet takes it off tab-separated text, and would then see what
# follows it. A cell that looks guarded is guarded again, so that the guard can be taken off.
FORMULA_START = r"""'*\s*[=+@"-]"""
GUARD = "'"


def add_guard(cell: str) -> str:
    """Put the guard before a cell that a spreadsheet would take for a formula."""
    return GUARD + cell if re.match(FORMULA_START, cell) else cell


def remove_guard(cell: str) -> str:
    """Take the guard off a cell that has one."""
    return cell[1:] if re.match(GUARD + FORMULA_START, cell) else cell


def is_export_header(cells: Sequence[str]) -> bool:
    """Return whether a row is the header of one of our exports.

    Only an export's guards are taken off, since others' text may well start with `'-'`.
    """
    return list(cells[:2]) == ["source", "target"] and "score" in cells
