"""A reader for the sheets of xlsx workbooks, which streams their rows."""

import re
from collections.abc import Iterator
from datetime import datetime, time
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.tabular.rows import Row, as_text
from phrasemill.formats.tabular.workbook import Workbook, rich_text, unescape

_MAX_COLUMNS = 16_384  # Excel's own limit, at column XFD.
_COLUMN_LETTERS = re.compile(r"\$?([A-Za-z]{0,4})")


def read_sheets(file: StoredFile) -> list["Sheet"]:
    """Return the sheets that are not hidden."""
    workbook = Workbook(file)
    if len(visible := workbook.visible_sheets()) == 1:
        return [Sheet(file.name, workbook, part) for part in visible]
    return [Sheet(f"{file.name} [{title}]", workbook, part) for part, title in visible.items()]


class Sheet:
    """A table in one sheet of a workbook."""

    titles = separator = None
    is_spreadsheet = True

    def __init__(self, name: str, workbook: Workbook, part: str) -> None:
        self.name, self._workbook, self._part = name, workbook, part
        self.notes: list[str] = []

    def rows(self) -> Iterator[Row]:
        number = characters = 0
        for row in self._workbook.elements(self._part, {"row"}):
            try:
                number = int(float(row.get("r") or number + 1))
                cells = self._cells(row)
            except (ValueError, LookupError, OverflowError) as error:
                raise PhrasemillError(
                    f"{self.name}, row {number}, is damaged ({str(error)[:100]}). "
                    "Copy it again, or save it anew."
                ) from error
            if cells:
                # Any number of cells may refer to one long string.
                characters += sum(map(len, cells.values()))
                self._workbook.file.record_size(self._part, characters)
                dense = [""] * (max(cells) + 1)
                for column, text in cells.items():
                    dense[column] = text
                yield Row(number, dense, "")

    def line_count(self) -> None:
        return None

    def _cells(self, row: Element) -> dict[int, str]:
        """Return the text of the cells that are not blank, by their columns' indexes."""
        cells, column = {}, 0
        for cell in row.findall("c"):
            letters = _COLUMN_LETTERS.match(cell.get("r", ""))[1]  # type: ignore[index]
            column = column_index_from_string(letters) if letters else column + 1
            if column > _MAX_COLUMNS:
                raise ValueError("it has a cell beyond column XFD")
            if (text := self._cell_text(cell)) and not text.isspace():
                cells[column - 1] = text
        return cells

    def _cell_text(self, cell: Element) -> str:
        """Return a cell as text. An error such as #N/A is empty, and a formula gives its result."""
        kind, value = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr":
            return "".join(map(rich_text, cell.findall("is")))
        if not value or kind == "e":
            return ""
        if kind == "s":
            return self._workbook.strings[int(value)]
        if kind == "b":
            return str(bool(int(value)))
        if kind == "d":
            return _date_text(from_ISO8601(value))
        if kind == "n":
            return self._number_text(value, int(cell.get("s") or 0))
        return unescape(value)

    def _number_text(self, value: str, style: int) -> str:
        number = int(value) if value.lstrip("-").isdigit() else float(value)
        if (is_duration := self._workbook.date_styles.get(style)) is None:
            return as_text(number)
        try:
            return _date_text(from_excel(number, self._workbook.epoch, timedelta=is_duration))
        except (OverflowError, ValueError):  # Excel shows this as an error too.
            return ""


def _date_text(value: object) -> str:
    """Return a date, a time or a duration as text. Midnight is left off a date."""
    is_midnight = isinstance(value, datetime) and value.time() == time()
    return as_text(value).removesuffix(" 00:00:00") if is_midnight else as_text(value)
