"""Sorts all the batches' rows into parts that each fit in memory, in two passes over a file.

The first pass writes runs, each in the order of a 64-bit `LEAD` column. The second takes one range
of leads from every run. Both are on several threads, which DuckDB's own sort would not feed.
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

LEAD = "lead"

# Rows in a run and in a part: few enough for the processor's cache.
LEAST_ROWS = 80_000
# Past 6 million rows, both grow with the root, so that a part has this many rows of each run.
SLICE_ROWS = 1000
_SAMPLES = 64  # Of leads, for each part.


def in_parts(
    folder: Path,
    sizes: Mapping[int, int],
    rows_of: Callable[[int], pa.RecordBatch],
    finish: Callable[[pa.RecordBatch], T],
    threads: int | None = None,
) -> Iterator[T]:
    """`finish` of each part, in the order of their leads. Rows with one lead are in one part.

    `sizes` has each batch's number of rows, and `threads` limits the calls of `rows_of` at once.
    """
    size = max(LEAST_ROWS, math.isqrt(SLICE_ROWS * sum(sizes.values())))

    def run(numbers: list[int]) -> pa.RecordBatch:
        every = list(map(rows_of, numbers))
        rows = pa.concat_batches(every) if every[1:] else every[0]
        if rows.num_columns == 1:  # Many times as fast as finding their order.
            return pa.record_batch({LEAD: np.sort(rows[LEAD].to_numpy())})
        return rows.take(_by_lead(rows[LEAD].to_numpy()))

    step, samples, ends = max(size // _SAMPLES, 1), [], [0]
    with scratch_file(folder) as file:
        for rows in ordered_map(run, _grouped(sizes, size), threads):
            schema = rows.schema
            samples.append(rows[LEAD].to_numpy()[step - 1 :: step].copy())
            ends.append(ends[-1] + file.write(rows.serialize()))
        if not samples:
            return
        file.flush()
        pages = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    whole = pa.py_buffer(pages)
    runs = [pa.ipc.read_record_batch(whole[start:end], schema) for start, end in pairwise(ends)]
    bounds: Hashes = np.unique(np.sort(np.concatenate(samples))[_SAMPLES::_SAMPLES])
    cuts = np.zeros((len(bounds) + 2, len(runs)), np.uint32)
    for k, rows in enumerate(runs):
        cuts[1:, k] = np.append(rows[LEAD].to_numpy().searchsorted(bounds), len(rows))
        pages.madvise(mmap.MADV_DONTNEED)  # Or the whole file would count as this process's memory.

    def part(k: int) -> T:
        slices = zip(runs, *cuts[k : k + 2].tolist(), strict=True)
        rows = pa.concat_batches([run[start:end] for run, start, end in slices])
        pages.madvise(mmap.MADV_DONTNEED)
        return finish(rows)

    yield from ordered_map(part, np.flatnonzero(np.diff(cuts, axis=0).any(axis=1)).tolist())


def _by_lead(leads: Hashes) -> Ints:
    """Neighbours mostly share theirs, and are moved together."""
    first = arrays.runs(leads)
    order = leads[first[:-1]].argsort()
    sizes = np.diff(first)[order]
    return np.arange(len(leads)) + (first[order] - arrays.offsets(sizes)[:-1]).repeat(sizes)


def _grouped(sizes: Mapping[int, int], least: int) -> Iterator[list[int]]:
    group, total = [], 0
    for batch, size in sizes.items():
        group.append(batch)
        total += size
        if total >= least:
            yield group
            group, total = [], 0
    if group:
        yield group
