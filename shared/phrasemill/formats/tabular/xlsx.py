"""A reader for xlsx workbooks. Rows are streamed, but the shared strings are in memory."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any

import openpyxl

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.archives import open_zip
from phrasemill.formats.files.input_file import START_BYTES, StoredFile
from phrasemill.formats.tabular.rows import Row, as_text, filled_width

# How Excel writes a control character, and an underscore before what looks like one.
_ESCAPED = re.compile(r"_x00(?:[01][0-9A-F]|(5F))_")
_ERROR_TYPE = "e"


def read_sheets(file: StoredFile) -> list["Sheet"]:
    """Return the sheets that are not hidden."""
    with _reporting_damage(file.name), open_zip(file) as archive:
        for member in archive.namelist():
            with archive.open(member) as part:
                if member.endswith((".xml", ".rels")) and _has_dtd(part.read(START_BYTES)):
                    raise PhrasemillError(
                        f"{file.name} has a DTD in {member}, which no spreadsheet writes. "
                        "Open it in one, and save it again."
                    )
        # Given a name, openpyxl would judge it by its extension. The workbook keeps the stream.
        workbook = openpyxl.load_workbook(
            file.path.open("rb"), read_only=True, data_only=True, keep_links=False
        )
        visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    if len(visible) == 1:
        return [Sheet(file.name, visible[0], file)]
    return [Sheet(f"{file.name} [{sheet.title}]", sheet, file) for sheet in visible]


class Sheet:
    """A table in one sheet of a workbook."""

    titles = separator = None

    def __init__(self, name: str, sheet: Any, file: StoredFile) -> None:
        self.name, self._sheet, self._file = name, sheet, file
        self.notes: list[str] = []
        sheet.reset_dimensions()  # Some programs write a size that is too small.

    def rows(self) -> Iterator[Row]:
        rows, number = self._sheet.iter_rows(), 0
        while True:
            with _reporting_damage(f"{self.name}, row {number + 1},"):
                if (row := next(rows, None)) is None:
                    return
                cells = [_cell_text(cell) for cell in row]
            number += 1
            if filled_width(cells):
                yield Row(number, cells[: filled_width(cells)], "")

    def line_count(self) -> None:
        return None


def _cell_text(cell: Any) -> str:
    """Return a cell as text. An error such as #N/A is empty, and midnight is left off a date."""
    value = None if cell.data_type == _ERROR_TYPE else cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return _ESCAPED.sub(lambda escape: "_" if escape[1] else " ", as_text(value))


def _has_dtd(start: bytes) -> bool:
    """Return whether XML has a DTD, or so long a preamble that one might follow."""
    text = start.replace(b"\0", b"")
    has_root = re.search(rb"\?>\s*<\w|\A\W{0,3}<\w", text)
    return b"<!DOCTYPE" in text or (len(start) == START_BYTES and not has_root)


@contextmanager
def _reporting_damage(location: str) -> Iterator[None]:
    """Report any failure of openpyxl as a damaged file, and silence its warnings.

    It meets damage with whatever exception comes, and warns of features that it drops.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (PhrasemillError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"[:200]
        raise PhrasemillError(
            f"{location} is damaged or cut short ({cause}). Copy it again, or save it anew."
        ) from error
