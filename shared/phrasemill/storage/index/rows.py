"""The rows of the index, which are occurrences, and their sorting and summing.

Occurrences are alike if they have one entry, one pair of written forms and the same labels. Of
those, the best-scored few are *examples*, and the first example carries the sums of the *rest*. So
a look-up reads a few rows for an entry however often it occurs. The rest are kept too, since sums
cannot be masked: where some pairs no longer count, or are not wanted, a look-up adds them up again.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Bools, Hashes, Ints, group_ids, run_offsets
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.segments.writing import ID_COLUMNS
from phrasemill.storage.store.base import Store
from phrasemill.text.phrase_ids import MIX

# As many as a look-up chooses an entry's examples from.
MAX_EXAMPLES = 12

REST_COLUMNS = ("rest_count", "rest_score")
# A file has these only if they are not all 0. A label is the hash of its name.
OPTIONAL_COLUMNS = {"source_label": np.uint32, "target_label": np.uint32, "gaps": np.uint64}
OPTIONAL_COLUMNS |= {"source_head": np.uint8, "target_head": np.uint8}

_POSITION_BITS = np.uint64(48)
_ALIKE = (*ID_COLUMNS, "source_label", "target_label", "source_head", "target_head")

# Pairs of positions, each a start and a stop, whose occurrences do not count.
Mask = Sequence[tuple[int, int]]


def label_hashes(names: Sequence[str]) -> Array:
    """Return the number by which the index knows each label. That of no label is 0."""
    return np.array([zlib.crc32(name.encode()) for name in names], np.uint32)


def batch_rows(store: Store, batch: StoredBatch, *, has_rules: bool) -> Columns:
    """Return the occurrences in a batch's slices, as rows of the index."""
    candidates, scores = reading.occurrences(store, batch, has_rules=has_rules)
    rows = {name: getattr(candidates, name) for name in ID_COLUMNS} | {"score": scores}
    rows["position"] = batch.batch << PAIR_BITS | batch.indexes()[candidates.spans.pair]
    rows |= {name: getattr(candidates.spans, name) for name in Spans._fields[1:]}
    if syntax := candidates.syntax:
        for side in SIDES:
            rows[f"{side}_label"] = label_hashes(syntax.names)[getattr(syntax, f"{side}_label")]
            rows[f"{side}_head"] = getattr(syntax, f"{side}_head")
    if candidates.gaps:
        rows["gaps"] = candidates.gaps.bounds
    return rows


def select(rows: Columns, which: Array | slice) -> Columns:
    return {name: column[which] for name, column in rows.items()}


def concatenate(parts: Sequence[Columns]) -> Columns:
    """Join rows end to end. A column that only some of the parts have is 0 in the others."""
    if len(parts := [part for part in parts if part]) == 1:
        return parts[0]
    types = {name: column.dtype for part in parts for name, column in part.items()}
    sizes = [len(next(iter(part.values()))) for part in parts]
    return {
        name: np.concatenate(
            [
                p[name] if name in p else np.zeros(n, dtype)
                for p, n in zip(parts, sizes, strict=True)
            ]
        )
        for name, dtype in types.items()
    }


def is_masked(positions: Ints, mask: Mask) -> Bools:
    """Return which positions are in any of a mask's ranges, which may overlap."""
    starts, stops = np.sort(np.array(mask, np.int64).reshape(-1, 2), axis=0).T
    masked: Bools = starts.searchsorted(positions, "right") > stops.searchsorted(positions, "right")
    return masked


def sort_and_sum(rows: Columns, side: str) -> tuple[Columns, Columns]:
    """Return the examples among some occurrences, and the rest, each in order of one side's id."""
    rows = select(rows, _sort_order(rows, side))
    first = run_offsets(*(rows[name] for name in _ALIKE if name in rows))
    group = group_ids(first)
    is_example = np.arange(len(group)) - first[group] < MAX_EXAMPLES
    rest, rest_group = select(rows, np.flatnonzero(~is_example)), group[~is_example]
    for name, weights in zip(REST_COLUMNS, (None, rest["score"]), strict=True):
        rows[name], rest[name] = np.zeros(len(group), np.int64), np.zeros(len(rest_group), np.int64)
        rows[name][first[:-1]] = np.bincount(rest_group, weights, len(first) - 1)
    return select(rows, np.flatnonzero(is_example)), rest


def count_rows(group: Ints, rows: Columns, groups: int) -> Ints:
    """Count the occurrences that the rows of each group stand for."""
    weights = rows["rest_count"] + 1 if "rest_count" in rows else None
    return np.bincount(group, weights, groups).astype(np.int64)


def row_hashes(*columns: Array) -> Hashes:
    """Return one hash for each row of these columns."""
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = (hashes ^ hashes >> np.uint64(32) ^ column.astype(np.uint64)) * np.uint64(MIX)
    return hashes


def _sort_order(rows: Columns, side: str) -> Ints:
    """Return the order by id that puts occurrences that are alike together, the best first.

    Sorting one number is several times as fast as sorting by columns. It is made of the id's rank,
    part of a hash of what must be alike, and the occurrence's rank. Two groups with one hash end up
    mixed, and are then summed in more pieces than they need be, which does no harm.
    """
    ids, bits = rows[f"{side}_id"], np.uint64(max(len(rows["score"]) - 1, 1).bit_length())
    merit = (~rows["score"]).astype(np.uint64) << _POSITION_BITS | rows["position"].view(np.uint64)
    by_merit, by_id = merit.argsort(), ids.argsort()
    keys = np.empty(len(ids), np.uint64)
    keys[by_id] = group_ids(run_offsets(ids[by_id])).view(np.uint64) << np.uint64(64) - bits
    keys |= row_hashes(*(rows[name] for name in _ALIKE if name in rows)) >> bits + bits << bits
    keys = keys[by_merit] | np.arange(len(ids), dtype=np.uint64)
    keys.sort()
    order: Ints = by_merit[(keys & (np.uint64(1) << bits) - np.uint64(1)).view(np.int64)]
    return order
