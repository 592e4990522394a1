"""Small operations on SciPy's sparse matrices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from phrasemill.numeric.arrays import Array, Floats, Ints, offsets

_TINY = 1e-9


class SparseRows(NamedTuple):
    """A matrix as compressed sparse rows, in the types that kernels are compiled for."""

    first: Ints
    column: Array  # int32
    value: Floats

    @classmethod
    def of(cls, matrix: sparse.sparray) -> "SparseRows":
        rows = sparse.csr_array(matrix)
        return cls(rows.indptr.astype("i8"), rows.indices.astype("i4"), rows.data.astype("f4"))


def scale_rows(matrix: sparse.sparray, factors: Array) -> sparse.csr_array:
    rows = sparse.csr_array(matrix, dtype=np.float32, copy=True)
    rows.data *= factors.repeat(np.diff(rows.indptr))
    return rows


def unit_rows(matrix: sparse.sparray) -> sparse.csr_array:
    """Return a matrix with each row scaled to a Euclidean length of one."""
    return scale_rows(matrix, 1 / np.maximum(np.sqrt((matrix * matrix).sum(axis=1)), _TINY))


def row_shares(matrix: sparse.sparray, least_sum: float = _TINY) -> sparse.csr_array:
    """Return a matrix with each row divided by its sum, or by `least_sum` if that is greater."""
    return scale_rows(matrix, 1 / np.maximum(matrix.sum(axis=1), least_sum))


def without_small(matrix: sparse.sparray, least: float) -> sparse.csr_array:
    """Return a matrix without its items that are under `least`."""
    rows = sparse.csr_array(matrix, dtype=np.float32, copy=True)
    rows.data[rows.data < least] = 0
    rows.eliminate_zeros()
    rows.sort_indices()
    return rows


def same_names(rows: Sequence[str], columns: Sequence[str]) -> sparse.csr_array:
    """Return a matrix with a one wherever a row has the name of a column."""
    column_of = {name: column for column, name in enumerate(columns)}
    found = np.fromiter((column_of.get(name, -1) for name in rows), np.int64)
    column = found[found >= 0]
    items = np.ones(len(column), np.float32), column, offsets(found >= 0)
    return sparse.csr_array(items, (len(rows), len(columns)))
