"""xlsx and Parquet."""

import tempfile
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from phrasemill.errors import ConflictError
from phrasemill.formats.writers.rows import Cell, Sheet

EXCEL_ROWS, EXCEL_CELL = 1_048_576, 32_767

_CHUNK = 1 << 20
_WIDTHS = {str: 36, int: 9, float: 11}
_REMEDY = "Keep fewer with --min-count, --min-score or --top, or end the name in .csv or .parquet."


def xlsx_chunks(sheet: Sheet) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory(prefix="phrasemill-") as folder:
        path, blocks = Path(folder, "book.xlsx"), _within_excels_limit(sheet, Path(folder, "rows"))
        how = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(path, how) as book:
            book.set_properties({"created": datetime(2000, 1, 1)})  # The same rows, the same bytes.
            page, bold = book.add_worksheet("phrasemill"), book.add_format({"bold": True})
            # What a reviewer then types or edits stays text too.
            as_text = book.add_format({"num_format": "@"})
            for column, kind in enumerate(sheet.types):
                page.set_column(column, column, _WIDTHS[kind], as_text if kind is str else None)
            page.write_row(0, 0, sheet.titles, bold)
            page.freeze_panes(1, 0)
            number = 0
            for number, row in enumerate((row for block in blocks for row in block), 1):
                for column, cell in enumerate(row):
                    _write(page, number, column, cell)
            page.autofilter(0, 0, number, len(sheet.titles) - 1)
        yield from _chunks(path)


def parquet_chunks(sheet: Sheet) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory(prefix="phrasemill-") as folder:
        _write_parquet(sheet, path := Path(folder, "rows"))
        yield from _chunks(path)


def _within_excels_limit(sheet: Sheet, path: Path) -> Iterator[list[list[Cell]]]:
    """Counts the rows first, which is many times as fast as writing them."""
    _write_parquet(sheet, path, EXCEL_ROWS - 1)
    batches = pq.ParquetFile(path).iter_batches()
    return ([list(row.values()) for row in batch.to_pylist()] for batch in batches)


def _write_parquet(sheet: Sheet, path: Path, most: int | None = None) -> None:
    types = {str: pa.string(), int: pa.int64(), float: pa.float64()}
    schema = pa.schema([(n, types[t]) for n, t in zip(sheet.names, sheet.types, strict=True)])
    rows = 0
    with pq.ParquetWriter(path, schema, write_page_checksum=True) as writer:
        for block in sheet.blocks:
            if most is not None and (rows := rows + len(block)) > most:
                raise ConflictError(
                    f"The table has more than Excel's {EXCEL_ROWS:,} rows. {_REMEDY}"
                )
            writer.write_table(pa.table(list(map(list, zip(*block, strict=True))), schema=schema))


def _write(page: Any, row: int, column: int, cell: Cell) -> None:
    if not isinstance(cell, str):
        page.write_number(row, column, cell)
    elif len(cell) > EXCEL_CELL:
        raise ConflictError(
            f"Row {row + 1} has a cell of over Excel's {EXCEL_CELL:,} characters. "
            "End the name in .csv or .parquet."
        )
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take it for markup.
        page.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
    elif cell:
        page.write_string(row, column, cell)


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(partial(stream.read, _CHUNK), b"")
