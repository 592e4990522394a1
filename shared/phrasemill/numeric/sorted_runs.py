"""Sorted runs as files, for an external sort whose two passes are jobs of different processes.

A run is Arrow IPC in small blocks. Its index has each block's first key, so the bounds of the
partitions can be chosen from the indexes alone, and a partition reads one range of bytes per run.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.numeric.arrays import Array, offsets
from phrasemill.numeric.external_sort import SORT_KEY

# A partition reads up to one block too many from each run, and each block takes time to decode.
BLOCK_ROWS = 1024

_MAX_KEY = (1 << 64) - 1


class RunIndex(NamedTuple):
    """A run's schema, and each block's first key. Block k starts at byte `starts[k]`."""

    schema: bytes
    keys: Array
    starts: Array

    @property
    def rows(self) -> int:
        """Return the run's size, rounded up to whole blocks."""
        return len(self.keys) * BLOCK_ROWS


class RunSlices(NamedTuple):
    """A partition: an inclusive range of keys, and the bytes of each run that have them."""

    schema: bytes
    low: int
    high: int
    starts: Array
    stops: Array


def to_blocks(rows: pa.RecordBatch) -> tuple[list[bytes], RunIndex]:
    """Return the blocks of a run whose rows are in order of `SORT_KEY`, and its index."""
    blocks = [rows.slice(k, BLOCK_ROWS).serialize() for k in range(0, len(rows), BLOCK_ROWS)]
    keys = rows[SORT_KEY].to_numpy()[::BLOCK_ROWS].copy()
    starts = offsets(np.array([block.size for block in blocks], np.int64))
    return blocks, RunIndex(rows.schema.serialize().to_pybytes(), keys, starts)


def partitions(runs: Sequence[RunIndex], size: int) -> Iterator[RunSlices]:
    """Divide all keys into ranges that have about `size` rows, or more if one key has."""
    step = max(size // BLOCK_ROWS, 1)
    sampled = np.sort(np.concatenate([run.keys for run in runs]))[step::step]
    lows = np.unique(np.append(np.uint64(0), sampled))
    highs = np.append(lows[1:] - np.uint64(1), np.uint64(_MAX_KEY))
    # The block before the first that starts with a key may end with it.
    starts = np.stack([run.starts[(run.keys.searchsorted(lows) - 1).clip(0)] for run in runs], 1)
    stops = np.stack([run.starts[run.keys.searchsorted(highs, "right")] for run in runs], 1)
    for k, (low, high) in enumerate(zip(lows.tolist(), highs.tolist(), strict=True)):
        yield RunSlices(runs[0].schema, low, high, starts[k], stops[k])


def read_partition(slices: RunSlices, contents: Iterable[bytes]) -> pa.RecordBatch:
    """Return a partition's rows, not sorted, from the bytes that its slices name."""
    schema, parts = pa.ipc.read_schema(pa.py_buffer(slices.schema)), []
    low, high = np.uint64(slices.low), np.uint64(slices.high)
    for data in contents:
        for message in pa.ipc.MessageReader.open_stream(pa.py_buffer(data)):
            block = pa.ipc.read_record_batch(message, schema)
            keys = block[SORT_KEY].to_numpy()
            parts.append(block[keys.searchsorted(low) : keys.searchsorted(high, "right")])
    return pa.concat_batches(parts) if parts else pa.RecordBatch.from_pylist([], schema)
