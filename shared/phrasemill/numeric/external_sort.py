"""An external sort of all the batches' rows into partitions that each fit in memory.

It makes two passes over a file. The first writes runs, each in the order of a 64-bit `SORT_KEY`
column. The second takes one range of keys from every run. Both are on several threads, which
DuckDB's own sort would not feed.
"""

import math
import mmap
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa

from phrasemill.numeric import arrays
from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.system.scratch_files import scratch_file
from phrasemill.system.threads import ordered_map

T = TypeVar("T")

SORT_KEY = "lead"

# Rows in a run and in a partition: few enough for the processor's cache.
MIN_ROWS = 80_000
# Past 6 million rows, both grow with the square root, so a partition has this many of each run.
SLICE_ROWS = 1000
_SAMPLES = 64  # Keys that are sampled for each partition, to choose the bounds.


def map_partitions(
    folder: Path,
    sizes: Mapping[int, int],
    rows_of: Callable[[int], pa.RecordBatch],
    finish: Callable[[pa.RecordBatch], T],
    threads: int | None = None,
) -> Iterator[T]:
    """Yield `finish` of each partition, in the order of their keys.

    Rows with the same key are in the same partition, but a partition's rows are not sorted. `sizes`
    has each batch's number of rows, and `threads` limits the calls of `rows_of` at once.
    """
    size = max(MIN_ROWS, math.isqrt(SLICE_ROWS * sum(sizes.values())))

    def make_run(numbers: list[int]) -> pa.RecordBatch:
        return sort_run(list(map(rows_of, numbers)))

    step = max(size // _SAMPLES, 1)
    samples, ends = [], [0]
    with scratch_file(folder) as file:
        for rows in ordered_map(make_run, group_batches(sizes, size), threads):
            schema = rows.schema
            samples.append(rows[SORT_KEY].to_numpy()[step - 1 :: step].copy())
            ends.append(ends[-1] + file.write(rows.serialize()))
        if not samples:
            return
        file.flush()
        pages = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    buffer = pa.py_buffer(pages)
    runs = [pa.ipc.read_record_batch(buffer[start:end], schema) for start, end in pairwise(ends)]
    bounds: Hashes = np.unique(np.sort(np.concatenate(samples))[_SAMPLES::_SAMPLES])
    splits = np.zeros((len(bounds) + 2, len(runs)), np.uint32)
    for k, rows in enumerate(runs):
        splits[1:, k] = np.append(rows[SORT_KEY].to_numpy().searchsorted(bounds), len(rows))
        pages.madvise(mmap.MADV_DONTNEED)  # Or the whole file would count as this process's memory.

    def finish_partition(k: int) -> T:
        slices = zip(runs, *splits[k : k + 2].tolist(), strict=True)
        rows = pa.concat_batches([run[start:end] for run, start, end in slices])
        pages.madvise(mmap.MADV_DONTNEED)
        return finish(rows)

    has_rows = np.diff(splits, axis=0).any(axis=1)
    yield from ordered_map(finish_partition, np.flatnonzero(has_rows).tolist())


def sort_run(batches: list[pa.RecordBatch]) -> pa.RecordBatch:
    """Return some batches' rows together, in the order of their keys."""
    rows = pa.concat_batches(batches) if len(batches) > 1 else batches[0]
    if rows.num_columns == 1:  # Many times as fast as finding their order.
        return pa.record_batch({SORT_KEY: np.sort(rows[SORT_KEY].to_numpy())})
    return rows.take(_argsort_keys(rows[SORT_KEY].to_numpy()))


def _argsort_keys(keys: Hashes) -> Ints:
    """Return the order that sorts the keys. Neighbours mostly share a key, and move together."""
    first = arrays.run_offsets(keys)
    order = keys[first[:-1]].argsort()
    sizes = np.diff(first)[order]
    return np.arange(len(keys)) + (first[order] - arrays.offsets(sizes)[:-1]).repeat(sizes)


def group_batches(sizes: Mapping[int, int], min_rows: int) -> Iterator[list[int]]:
    """Yield groups of batches that each have at least `min_rows` rows, except perhaps the last."""
    group, total = [], 0
    for batch, size in sizes.items():
        group.append(batch)
        total += size
        if total >= min_rows:
            yield group
            group, total = [], 0
    if group:
        yield group
