"""The reading and summing of stored word counts."""

from collections.abc import Iterable

from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage.segments.parquet import decoding
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef


def read_counts(store: Store, file: FileRef, sign: int = 1) -> Counts:
    """Return the counts in a file, which is a batch's or a part of the word model, times `sign`."""
    data = store.read(file)
    with decoding(store, file):
        counts = Counts.decompress(data)
    return counts if sign > 0 else counts.negated()


def sum_counts(store: Store, terms: Iterable[tuple[FileRef, int]]) -> Counts:
    """Return the sum of some files' counts, each given with its sign."""
    largest_first = sorted(terms, key=lambda term: -term[0].size)
    return CountsSum(read_counts(store, *term) for term in largest_first).total()
