"""CSV and JSON Lines."""

import codecs
import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence

from phrasemill.formats.formula_guard import guarded
from phrasemill.formats.writers.rows import Cell, Sheet


def csv_chunks(sheet: Sheet) -> Iterator[bytes]:
    """Without the byte-order mark, Excel would take it for the system's code page."""
    yield codecs.BOM_UTF8 + csv_lines([sheet.titles])
    for block in sheet.blocks:
        rows = ([guarded(c) if isinstance(c, str) else c for c in row] for row in block)
        # In bare text, a spreadsheet that splits at semicolons might find a formula after one.
        yield csv_lines(rows, quote_all=True)


def csv_lines(rows: Iterable[Sequence[Cell]], *, quote_all: bool = False) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quote_all else csv.QUOTE_MINIMAL).writerows(
        rows
    )
    return text.getvalue().encode()


def json_chunks(sheet: Sheet) -> Iterator[bytes]:
    names, encode = sheet.names, json.JSONEncoder(ensure_ascii=False).encode
    for block in sheet.blocks:
        yield "".join(f"{encode(dict(zip(names, row, strict=True)))}\n" for row in block).encode()
