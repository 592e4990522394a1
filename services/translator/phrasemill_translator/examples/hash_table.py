"""A hash table with linear probing, as one array of records that kernels can update.

A record's first field is its `key`, which is a hash and is 0 in an empty slot.
"""

import numpy as np

from phrasemill.numeric.arrays import Array
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.text.phrase_ids import MIX

ABSENT = -1

_MIX, _HALF, _ONE = np.uint64(MIX), np.uint64(32), np.uint64(1)
# A table is enlarged when it might pass the first share of its slots, and then has the second.
_MAX_LOAD, _NEW_LOAD = 0.75, 0.5


@inlined
def combine(key: np.uint64, word: np.uint64) -> np.uint64:
    """Return the key of a sequence with one more word. It is never 0."""
    mixed = ((key >> _HALF | key << _HALF) ^ word) * _MIX
    return (mixed ^ mixed >> _HALF) | _ONE


@inlined
def slot_of(table: Array, key: np.uint64) -> int:
    """Return the slot that has a key, or else the empty one where it belongs."""
    slot = np.int64((key >> _HALF) * np.uint64(len(table)) >> _HALF)
    while table[slot].key != key and table[slot].key != 0:
        slot = slot + 1 if slot + 1 < len(table) else np.int64(0)
    return int(slot)


@inlined
def find(table: Array, key: np.uint64) -> int:
    """Return the slot that has a key, or `ABSENT`."""
    slot = slot_of(table, key)
    return slot if table[slot].key != 0 else ABSENT


class CountTable:
    """A table whose other fields are counts, and which grows as it is filled."""

    def __init__(self, record: np.dtype[np.void]) -> None:
        self.rows: Array = np.zeros(1, record)
        self.keys = 0  # Whoever adds keys to `rows` counts them here.

    def reserve(self, new_keys: int) -> None:
        """Make room for so many more keys. That drops the keys whose counts are all 0."""
        if self.keys + new_keys >= _MAX_LOAD * len(self.rows):
            rows = np.zeros(int((self.keys + new_keys) / _NEW_LOAD) + 1, self.rows.dtype)
            counts = self.rows.view(np.uint32).reshape(len(self.rows), -1)[:, 2:]
            self.rows, self.keys = rows, _copy(self.rows, counts, rows)


@kernel
def _copy(old: Array, counts: Array, new: Array) -> int:
    """Copy the records that have any count, and return their number."""
    copied = 0
    for slot in range(len(old)):
        has_count = False
        for field in range(counts.shape[1]):
            has_count |= counts[slot, field] != 0
        if has_count:
            new[slot_of(new, old[slot].key)] = old[slot]
            copied += 1
    return copied
