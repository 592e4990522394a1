"""Writes rows as an xlsx workbook or as Parquet, each through a temporary file."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from phrasemill.errors import ConflictError
from phrasemill.formats.writers.rows import Cell, Rows, as_tuples
from phrasemill.system.scratch_files import temporary_folder

EXCEL_ROWS, EXCEL_CELL = 1_048_576, 32_767

_CHUNK_BYTES = 1 << 20
_STORED_TYPES = {pa.large_string(): pa.string(), pa.float32(): pa.float64()}
_TEXT_WIDTH, _NUMBER_WIDTHS = 36, {pa.int64(): 9, pa.float32(): 11, pa.float64(): 11}


def xlsx_chunks(rows: Rows) -> Iterator[bytes]:
    """Yield a workbook of one sheet. Raise if the rows exceed Excel's limits."""
    with temporary_folder() as folder:
        path, staged = Path(folder, "book.xlsx"), Path(folder, "rows")
        # This counts the rows first, which is many times as fast as writing them.
        _write_parquet(rows, staged, EXCEL_ROWS - 1)
        blocks = (as_tuples(batch.columns) for batch in pq.ParquetFile(staged).iter_batches())
        options = {"constant_memory": True, "tmpdir": str(folder), "use_zip64": True}
        with xlsxwriter.Workbook(path, options) as workbook:
            workbook.set_properties({"created": datetime(2000, 1, 1)})  # For repeatable bytes.
            sheet = workbook.add_worksheet("phrasemill")
            bold = workbook.add_format({"bold": True})
            # What a reviewer then types or edits stays text too.
            as_text = workbook.add_format({"num_format": "@"})
            for column, kind in enumerate(rows.schema.types):
                width = _NUMBER_WIDTHS.get(kind)
                sheet.set_column(column, column, width or _TEXT_WIDTH, None if width else as_text)
            sheet.write_row(0, 0, rows.schema.names, bold)
            sheet.freeze_panes(1, 0)
            number = 0
            for number, row in enumerate(chain.from_iterable(blocks), 1):
                for column, cell in enumerate(row):
                    _write_cell(sheet, number, column, cell)
            sheet.autofilter(0, 0, number, len(rows.schema) - 1)
        yield from _file_chunks(path)


def parquet_chunks(rows: Rows) -> Iterator[bytes]:
    with temporary_folder() as folder:
        _write_parquet(rows, path := Path(folder, "rows"))
        yield from _file_chunks(path)


def _write_parquet(rows: Rows, path: Path, max_rows: int | None = None) -> None:
    """Write rows to a Parquet file. `max_rows` is for rows that are on their way to Excel."""
    types = (_STORED_TYPES.get(kind, kind) for kind in rows.schema.types)
    schema = pa.schema(zip(rows.names, types, strict=True))
    written = 0
    with pq.ParquetWriter(path, schema, write_page_checksum=True) as writer:
        for columns in rows.rounded_columns():
            if max_rows is not None and (written := written + len(columns[0])) > max_rows:
                raise ConflictError(
                    f"The table has more than Excel's {EXCEL_ROWS:,} rows. Keep fewer with "
                    "--min-count, --min-score or --top, or end the name in .csv or .parquet."
                )
            writer.write_table(pa.table(columns, schema=schema))


def _write_cell(sheet: Any, row: int, column: int, cell: Cell) -> None:
    """Write a cell as a number or as plain text, and never as a formula."""
    if not isinstance(cell, str):
        sheet.write_number(row, column, cell)
    elif len(cell) > EXCEL_CELL:
        raise ConflictError(
            f"Row {row + 1} has a cell of over Excel's {EXCEL_CELL:,} characters. "
            "End the name in .csv or .parquet."
        )
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take it for markup.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
    elif cell:
        sheet.write_string(row, column, cell)


def _file_chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(partial(stream.read, _CHUNK_BYTES), b"")
