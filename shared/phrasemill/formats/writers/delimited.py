"""Writes rows as tab-separated text or CSV, with no cell that a spreadsheet would run."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.formats.formula_guard import FORMULA_START, GUARD, add_guard
from phrasemill.formats.writers.rows import Cell, Rows
from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.strings import Strings
from phrasemill.system.threads import ordered_map

# Arrow's `\s` is ASCII alone, where Python's is all of these.
_FORMULA = "^({})".format(FORMULA_START.replace(r"\s", r"[\s\pZ\x0b\x1c-\x1f\x85]"))
_TAB, _LINE_END, _EMPTY = (pa.scalar(text, pa.large_string()) for text in ("\t", "\n", ""))


def tsv_chunks(rows: Rows) -> Iterator[bytes]:
    """Yield a header and the rows as tab-separated text, formatted on several threads."""
    yield ("\t".join(rows.schema.names) + "\n").encode()
    yield from ordered_map(_tsv_lines, rows.batches)


def csv_chunks(rows: Rows) -> Iterator[bytes]:
    """Yield CSV with a byte-order mark, or Excel would take it for the system's code page."""
    yield codecs.BOM_UTF8 + csv_lines([rows.schema.names])
    for block in rows.python_rows():
        cells = ([add_guard(c) if isinstance(c, str) else c for c in row] for row in block)
        # In bare text, a spreadsheet that splits at semicolons might find a formula after one.
        yield csv_lines(cells, quote_all=True)


def csv_lines(rows: Iterable[Sequence[Cell]], *, quote_all: bool = False) -> bytes:
    """Return rows as CSV. `quote_all` puts every cell but the numbers in quotes."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quote_all else csv.QUOTE_MINIMAL)
    writer.writerows(rows)
    return text.getvalue().encode()


def _tsv_lines(batch: pa.RecordBatch) -> bytes:
    *first, last = map(_as_text, batch.columns)
    last = pc.binary_join_element_wise(last, _LINE_END, _EMPTY)
    return Strings.of(pc.binary_join_element_wise(*first, last, _TAB)).data.tobytes()


def _as_text(column: pa.Array) -> pa.Array:
    """Return a column as strings, with a guard before any that looks like a formula."""
    if column.type == pa.float32():
        return format_floats(column.to_numpy()).arrow()
    if column.type == pa.float64():
        return pa.array(map(str, column.to_pylist()), pa.large_string())
    if column.type == pa.int64():
        return column.cast(pa.large_string())
    return pc.replace_substring_regex(column, _FORMULA, rf"{GUARD}\1")
