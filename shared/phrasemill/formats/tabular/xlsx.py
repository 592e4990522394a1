"""The sheets of an xlsx workbook. Their rows stream, but its list of strings is held."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any

import openpyxl

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.archives import opened_zip
from phrasemill.formats.files.input_file import START_BYTES, StoredFile
from phrasemill.formats.tabular.rows import Row, as_text, filled

# How Excel writes a control character, and an underscore before what looks like one.
_ESCAPED = re.compile(r"_x00(?:[01][0-9A-F]|(5F))_")
_ERROR = "e"


def sheets(file: StoredFile) -> list["Sheet"]:
    """Those that are not hidden."""
    with _damage(file.name), opened_zip(file) as archive:
        for member in archive.namelist():
            with archive.open(member) as part:
                if member.endswith((".xml", ".rels")) and _has_dtd(part.read(START_BYTES)):
                    raise PhrasemillError(
                        f"{file.name} has a DTD in {member}, which no spreadsheet writes. "
                        "Open it in one, and save it again."
                    )
        # Given a name, openpyxl would judge it by its extension. The stream lasts with the book.
        book = openpyxl.load_workbook(
            file.path.open("rb"), read_only=True, data_only=True, keep_links=False
        )
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [
        Sheet(f"{file.name} [{sheet.title}]" if len(shown) > 1 else file.name, sheet, file)
        for sheet in shown
    ]


class Sheet:
    titles = separator = None

    def __init__(self, name: str, sheet: Any, file: StoredFile) -> None:
        self.name, self._sheet, self._file = name, sheet, file
        self.notes: list[str] = []
        sheet.reset_dimensions()  # Some programs write a size that is too small.

    def rows(self) -> Iterator[Row]:
        rows, number = self._sheet.iter_rows(), 0
        while True:
            with _damage(f"{self.name}, row {number + 1},"):
                if (row := next(rows, None)) is None:
                    return
                cells, number = list(map(_text, row)), number + 1
            if filled(cells):
                yield Row(number, cells[: filled(cells)], "")

    def line_count(self) -> None:
        return None


def _text(cell: Any) -> str:
    value = None if cell.data_type == _ERROR else cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return _ESCAPED.sub(lambda escape: "_" if escape[1] else " ", as_text(value))


def _has_dtd(start: bytes) -> bool:
    """Or so long a preamble that one might follow."""
    text = start.replace(b"\0", b"")
    return b"<!DOCTYPE" in text or (
        len(start) == START_BYTES and not re.search(rb"\?>\s*<\w|\A\W{0,3}<\w", text)
    )


@contextmanager
def _damage(place: str) -> Iterator[None]:
    """openpyxl meets damage with whatever exception comes, and warns of features that it drops."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (PhrasemillError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"[:200]
        raise PhrasemillError(
            f"{place} is damaged or cut short ({cause}). Copy it again, or save it anew."
        ) from error
