"""A sparse table of integer counts over pairs of word hashes.

One type serves a batch's contribution, the model that is their sum, and the difference between
two models. Integers make the sum independent of order, and subtraction exact.
"""

import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Bools, Hashes, Ints, group_ids, offsets, run_offsets
from phrasemill.numeric.compression import compress_columns, decompress_columns
from phrasemill.numeric.kernels import kernel

_SEARCHES = 64  # Binary searches that `positions` interleaves.


class Counts(NamedTuple):
    """A sparse table of integer counts, as compressed sparse rows.

    Row `rows[r]` has items `first[r]` up to `first[r + 1]`. Item k is the count `value[k]` in
    column `columns[column[k]]`. Rows, columns and each row's items are sorted, and none is empty or
    zero, so equal tables have equal arrays.
    """

    rows: Hashes
    first: Ints
    columns: Hashes
    column: Array  # uint32
    value: Ints

    @classmethod
    def empty(cls) -> "Counts":
        return cls.of_row(0, np.empty(0, np.uint64), np.empty(0, np.int64))

    @classmethod
    def of_row(cls, row: int, columns: Hashes, values: Ints) -> "Counts":
        """Build a table of one row. `columns` must be sorted."""
        size = len(columns)
        rows, first = np.array([row], np.uint64), np.array([0, size])
        return cls(rows, first, columns, np.arange(size, dtype=np.uint32), values).keep(values != 0)

    @classmethod
    def of_items(
        cls, rows: Hashes, columns: Hashes, row: Ints, column: Ints, values: Ints
    ) -> "Counts":
        """Sum `values` by their positions in `rows` and `columns`, which must be sorted."""
        keys = row * len(columns) + column
        order = np.argsort(keys)
        starts = run_offsets(keys[order])[:-1]
        sums = np.add.reduceat(values[order], starts)
        first = offsets(np.bincount(row[order[starts]], minlength=len(rows)))
        table = cls(rows, first, columns, column[order[starts]].astype(np.uint32), sums)
        return table.keep(sums != 0)

    @classmethod
    def of_rows(
        cls, rows: Hashes, first: Ints, columns: Hashes, column: Array, values: Ints
    ) -> "Counts":
        """Build a table from its fields, where rows may be empty and a row's items unsorted."""
        return _trim(_sort_rows(cls(rows, first, columns, column, values)))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Counts":
        stream = io.BytesIO(data)
        rows, first, columns = (np.load(stream) for _ in range(3))
        # One at a time and with no spare copy, since a model's arrival is an aligner's peak.
        column = np.load(stream).astype(np.uint32, copy=False)
        return cls(rows, first, columns, column, np.load(stream).astype(np.int64, copy=False))

    @classmethod
    def decompress(cls, data: bytes) -> "Counts":
        """Read what `compress` wrote. Raise `ValueError` if it cannot be decompressed."""
        arrays = decompress_columns(data)
        rows, first, columns = (next(arrays).cumsum() for _ in range(3))
        column = (steps := next(arrays)).cumsum(out=steps)
        return cls(rows, first, columns, column.view(np.uint32), next(arrays).astype(np.int64))

    def compress(self) -> bytes:
        """Return the form in which counts are sent and stored.

        All but the values mostly rise in small steps, so it has those steps.
        """

        def arrays() -> Iterator[Array]:
            for array in (self.rows, self.first, self.columns, self.column.view(np.int32)):
                yield np.diff(array, prepend=array.dtype.type(0))
            yield self._narrow_values()

        return compress_columns(arrays())

    def is_well_formed(self) -> bool:
        """Return whether the table is safe for kernels, which check no bounds."""
        dtypes = np.uint64, np.int64, np.uint64, np.uint32, np.int64
        return bool(
            all(a.ndim == 1 and a.dtype == dtype for a, dtype in zip(self, dtypes, strict=True))
            and len(self.first) == len(self.rows) + 1
            and (self.first[0], self.first[-1]) == (0, self.size)
            and (self.first[1:] > self.first[:-1]).all()
            and len(self.column) == self.size
            and (self.column < len(self.columns)).all()
        )

    def to_bytes(self) -> bytes:
        """Write the arrays in turn in NumPy's format, the two long ones as narrow as they fit."""
        column = self.column.astype(np.min_scalar_type(len(self.columns)))
        stream = io.BytesIO()
        for array in (self.rows, self.first, self.columns, column, self._narrow_values()):
            np.save(stream, array)
        return stream.getvalue()

    def _narrow_values(self) -> Array:
        largest = max(self.value.max(initial=0), -self.value.min(initial=0))
        return self.value.astype(np.min_scalar_type(-1 - largest))

    @property
    def size(self) -> int:
        return len(self.value)

    def item_rows(self) -> Hashes:
        """Return the hash of each item's row."""
        return self.rows[group_ids(self.first)]

    def keep(self, items: Bools) -> "Counts":
        """Return the table with only the items that the mask selects."""
        first = offsets(items)[self.first]
        return _trim(Counts(self.rows, first, self.columns, self.column[items], self.value[items]))

    def at(self, row: int, columns: Hashes) -> Ints:
        """Return one row's count in each of these columns, or 0."""
        index = positions(self.rows, np.array([row], np.uint64))
        return self.at_positions(index.repeat(len(columns)), positions(self.columns, columns))

    def at_positions(self, row: Ints, column: Ints) -> Ints:
        """Return the count at each position in `rows` and `columns`. A position of -1 gives 0."""
        return _look_up(self, row, column)

    def submatrix(self, rows: Hashes, columns: Hashes) -> "Counts":
        """Return only these rows and columns, which must be sorted. Other rows are never read."""
        new_col = np.full(len(self.columns) + 1, -1)
        new_col[positions(self.columns, columns)] = np.arange(len(columns))
        return _trim(_select(self, rows, positions(self.rows, rows), columns, new_col))

    def negated(self) -> "Counts":
        return self._replace(value=-self.value)

    def plus(self, other: "Counts") -> "Counts":
        return _trim(_merge(self, other, 1)) if other.size else self

    def minus(self, other: "Counts") -> "Counts":
        return _trim(_merge(self, other, -1)) if other.size else self


class CountsSum:
    """A running sum of tables. It merges those of like size, so each count moves log n times."""

    def __init__(self, tables: Iterable[Counts] = ()) -> None:
        self.parts: list[Counts] = []  # The largest first.
        for table in tables:
            self.add(table)

    def add(self, table: Counts) -> None:
        while self.parts and self.parts[-1].size <= 1.5 * table.size:
            table = self.parts.pop().plus(table)
        self.parts.append(table)

    def total(self) -> Counts:
        """Return the sum so far. More tables may be added afterwards."""
        result = self.parts.pop() if self.parts else Counts.empty()
        while self.parts:
            result = self.parts.pop().plus(result)
        self.parts.append(result)
        return result


@kernel
def positions(known: Hashes, wanted: Hashes) -> Ints:
    """Return the position of each wanted hash in the sorted `known`, or -1."""
    result = np.zeros(len(wanted), np.int64)
    # Many searches take each step together, so that none waits for another's memory.
    for start in range(0, len(wanted), _SEARCHES):
        low, keys, size = result[start : start + _SEARCHES], wanted[start:], len(known)
        while size > 1:
            half = size >> 1
            for k in range(len(low)):  # With no branch to mispredict.
                low[k] += half * (known[np.uint64(low[k] + half)] <= keys[k])
            size -= half
        for k in range(len(low)):
            low[k] = low[k] if size and known[low[k]] == keys[k] else -1
    return result


def _trim(table: Counts) -> Counts:
    """Drop the rows and columns that have no item. This renumbers `table.column` in place."""
    filled = np.diff(table.first) > 0
    used = _renumber(table.column, len(table.columns))
    first = np.append(0, table.first[1:][filled])
    return Counts(table.rows[filled], first, table.columns[used], table.column, table.value)


@kernel
def _renumber(column: Array, columns: int) -> Bools:
    """Close the gaps in the numbering of `column`, in place. Return which numbers were in use."""
    used = np.zeros(columns, np.bool_)
    for k in range(len(column)):
        used[column[k]] = True
    number = np.empty(columns, np.uint32)
    count = 0
    for c in range(columns):
        number[c] = count
        count += used[c]
    if count < columns:
        for k in range(len(column)):
            column[k] = number[column[k]]
    return used


@kernel
def _sort_rows(table: Counts) -> Counts:
    """Sort each row's items by column, through two counting sorts."""
    ends = np.zeros(len(table.columns) + 1, np.int64)
    for c in table.column:
        ends[c + 1] += 1
    ends = ends.cumsum()
    row, by_column = np.empty(len(table.value), np.uint32), np.empty_like(table.value)
    for r in range(len(table.rows)):
        for k in range(table.first[r], table.first[r + 1]):
            at = ends[table.column[k]]
            row[at], by_column[at], ends[table.column[k]] = r, table.value[k], at + 1
    column, value, free = np.empty_like(row), np.empty_like(by_column), table.first.copy()
    for c in range(len(table.columns)):
        for k in range(ends[c - 1] if c else 0, ends[c]):
            column[free[row[k]]], value[free[row[k]]] = c, by_column[k]
            free[row[k]] += 1
    return Counts(table.rows, table.first, table.columns, column, value)


@kernel
def _union(a: Hashes, b: Hashes) -> tuple[Hashes, Ints, Ints]:
    """Return the sorted union, and where each item of `a` and of `b` is in it."""
    union = np.empty(len(a) + len(b), np.uint64)
    a_at, b_at = np.empty(len(a), np.int64), np.empty(len(b), np.int64)
    i = j = size = 0
    while i < len(a) or j < len(b):
        union[size] = a[i] if j == len(b) or (i < len(a) and a[i] < b[j]) else b[j]
        if i < len(a) and a[i] == union[size]:
            a_at[i] = size
            i += 1
        if j < len(b) and b[j] == union[size]:
            b_at[j] = size
            j += 1
        size += 1
    return union[:size], a_at, b_at


@kernel
def _merge(a: Counts, b: Counts, sign: int) -> Counts:
    """Return a + sign * b, not yet trimmed."""
    rows, a_rows, b_rows = _union(a.rows, b.rows)
    columns, a_columns, b_columns = _union(a.columns, b.columns)
    first = np.zeros(len(rows) + 1, np.int64)
    column = np.empty(len(a.value) + len(b.value), np.uint32)
    value = np.empty(len(column), np.int64)
    a_row = b_row = i = j = size = 0
    for row in range(len(rows)):
        a_row += a_row < len(a_rows) and a_rows[a_row] == row
        b_row += b_row < len(b_rows) and b_rows[b_row] == row
        a_end, b_end = a.first[a_row], b.first[b_row]
        while i < a_end or j < b_end:
            a_column = a_columns[a.column[i]] if i < a_end else len(columns)
            b_column = b_columns[b.column[j]] if j < b_end else len(columns)
            total = 0
            if a_column <= b_column:
                total += a.value[i]
                i += 1
            if b_column <= a_column:
                total += sign * b.value[j]
                j += 1
            column[size], value[size] = min(a_column, b_column), total
            size += total != 0
        first[row + 1] = size
    return Counts(rows, first, columns, column[:size], value[:size])


@kernel
def _select(table: Counts, rows: Hashes, old_row: Ints, columns: Hashes, new_col: Ints) -> Counts:
    """Copy the table's rows `old_row` into a new one, not yet trimmed.

    `new_col` has each column's position in the result. In both arrays, -1 means none.
    """
    capacity = 0
    for row in old_row:
        capacity += table.first[row + 1] - table.first[row] if row >= 0 else 0
    column, value = np.empty(capacity, np.uint32), np.empty(capacity, np.int64)
    first, size = np.zeros(len(rows) + 1, np.int64), 0
    for r in range(len(rows)):
        if old_row[r] >= 0:
            for k in range(table.first[old_row[r]], table.first[old_row[r] + 1]):
                column[size], value[size] = new_col[table.column[k]], table.value[k]
                size += new_col[table.column[k]] >= 0
        first[r + 1] = size
    return Counts(rows, first, columns, column[:size], value[:size])


@kernel
def _look_up(table: Counts, row: Ints, column: Ints) -> Ints:
    """Return the count at each row and column position, by binary search within the row."""
    counts = np.zeros(len(row), np.int64)
    for k in range(len(row)):
        if row[k] < 0:
            continue
        low, end = table.first[row[k]], table.first[row[k] + 1]
        high = end
        while low < high:
            middle = (low + high) // 2
            if table.column[middle] < column[k]:
                low = middle + 1
            else:
                high = middle
        if low < end and table.column[low] == column[k]:
            counts[k] = table.value[low]
    return counts
