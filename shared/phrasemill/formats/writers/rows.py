"""The rows of an export, in Arrow, before they are saved in any type of file."""

import re
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from phrasemill.numeric.number_format import format_floats

Cell = str | int | float

ARROW_TYPES = {str: pa.large_string(), int: pa.int64(), float: pa.float64()}


class Rows(NamedTuple):
    """A stream of rows with titled columns.

    A float32 column holds numbers that are shown to six significant digits, as Moses shows them.
    """

    schema: pa.Schema
    batches: Generator[pa.RecordBatch]
    segment_type: str = "phrase"  # Or `sentence`: what the first two columns hold, for TMX.

    @classmethod
    def of(
        cls, columns: Mapping[str, type[Cell]], blocks: Iterable[Sequence[Sequence[Cell]]]
    ) -> "Rows":
        """Make rows from blocks of Python tuples. A tab or a line end in a cell becomes a space."""
        schema = pa.schema({title: ARROW_TYPES[kind] for title, kind in columns.items()})
        cells = ([_one_line(column) for column in zip(*block, strict=True)] for block in blocks)
        return cls(schema, (pa.record_batch(block, schema=schema) for block in cells if block))

    @property
    def names(self) -> list[str]:
        """Return the titles as identifiers: `p(source|target)` becomes `p_source_given_target`."""
        replacements = str.maketrans({" ": "_", "(": "_", "|": "_given_", ")": ""})
        return [title.translate(replacements) for title in self.schema.names]

    def rounded_columns(self) -> Iterator[list[pa.Array]]:
        """Yield each batch's columns, with every float32 as the float64 that is shown for it."""
        for batch in self.batches:
            yield [
                format_floats(column.to_numpy()).arrow().cast(pa.float64())
                if column.type == pa.float32()
                else column
                for column in batch.columns
            ]

    def python_rows(self) -> Iterator[Iterable[tuple[Cell, ...]]]:
        """Yield each batch's rows as Python tuples."""
        return map(as_tuples, self.rounded_columns())


def as_tuples(columns: Iterable[pa.Array]) -> Iterable[tuple[Cell, ...]]:
    """Return the rows of some Arrow columns as Python tuples."""
    return zip(*(column.to_pylist() for column in columns), strict=True)


def _one_line(column: Iterable[Cell]) -> list[Cell]:
    return [re.sub("[\t\r\n]", " ", cell) if isinstance(cell, str) else cell for cell in column]
