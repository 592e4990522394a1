"""A service's sorted copy of the occurrences, so that a look-up needs no scan.

The copy is in runs of a few batches each. A change makes only its own run again, from the database,
and small runs are joined as they grow, so the cost of a commit does not depend on the table's size.
"""

import mmap
import tempfile
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Bytes, Hashes, Ints, offsets
from phrasemill.storage import labels
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.occurrences import PLACE, Columns, Scan

# In full batches. A look-up visits every run, and a commit may rebuild a whole one.
RUN_LOAD = 4.0
# A larger run is kept in a file with no name, which the system pages in and out.
IN_MEMORY_BYTES = 1 << 20

_ALIGNMENT = 8


class Run(NamedTuple):
    batches: frozenset[int]
    load: float
    rows: Array  # Records, in order of source id.
    source_id: Hashes
    target_id: Hashes  # Sorted.
    target_row: Array  # The row of each of those.
    places: Ints  # Sorted. The pair at `places[k]` is `text[starts[k] : starts[k + 1]]`.
    starts: Ints
    text: Bytes

    @classmethod
    def read(cls, store: Transaction, loads: dict[int, float]) -> "Run":
        theirs = sql_in("batch", list(loads))
        columns = Scan(store).where(theirs)
        order = np.argsort(columns["source_id"])
        rows = np.empty(len(order), [(name, column.dtype) for name, column in columns.items()])
        for name, column in columns.items():
            rows[name] = column[order]
        by_target = np.argsort(rows["target_id"]).astype(np.uint32)
        pairs = store.rows(
            f"SELECT {PLACE}, encode(source || chr(10) || target) FROM sentences "
            f"WHERE {theirs} ORDER BY 1"
        )
        arrays = [
            rows,
            rows["source_id"].copy(),
            rows["target_id"][by_target],
            by_target,
            np.array([place for place, _ in pairs], np.int64),
            offsets(np.array([len(text) for _, text in pairs])),
            np.frombuffer(b"".join(text for _, text in pairs), np.uint8),
        ]
        return cls(frozenset(loads), sum(loads.values()), *_paged(arrays, store.folder))

    def ids(self, side: str) -> Hashes:
        return self.source_id if side == "source" else self.target_id

    def pair(self, k: int) -> tuple[str, str]:
        text = self.text[self.starts[k] : self.starts[k + 1]]
        source, target = text.tobytes().decode().split("\n")
        return source, target


class Index:
    """Never changes, so look-ups need no lock."""

    def __init__(self, runs: Sequence[Run] = (), names: Sequence[str] = ("",)) -> None:
        self.runs, self._names = runs, list(names)

    def updated(self, store: Transaction, changed: Collection[int]) -> "Index":
        """With these batches as the database now has them: new, replaced or gone."""
        kept = sorted(
            (r for r in self.runs if r.batches.isdisjoint(changed)), key=lambda r: -r.load
        )
        stale = set(changed).union(
            *(r.batches for r in self.runs if not r.batches.isdisjoint(changed))
        )
        loads = _loads(store, stale)
        total = sum(loads.values())
        while kept and kept[-1].load <= min(1.5 * total, RUN_LOAD - total):
            total += kept[-1].load
            stale |= kept.pop().batches
        loads = loads if stale <= set(loads) else _loads(store, stale)
        new = (Run.read(store, group) for group in _grouped(loads))
        return Index([*kept, *new], labels.names(store))

    def label_names(self) -> list[str]:
        return self._names

    def paged_bytes(self) -> int:
        sizes = (
            sum(part.nbytes for part in run if isinstance(part, np.ndarray)) for run in self.runs
        )
        return sum(size for size in sizes if size > IN_MEMORY_BYTES)

    def between(self, side: str, low: int, high: int) -> Columns:
        found, least, most = [], np.uint64(low), np.uint64(high)
        for run in self.runs:
            ids = run.ids(side)
            at = slice(ids.searchsorted(least), ids.searchsorted(most, "right"))
            found.append(run.rows[at if side == "source" else run.target_row[at]])
        if not found:
            return {}
        # As bytes, since NumPy would compare the fields of every two runs' types, in Python.
        rows = np.frombuffer(b"".join(own.tobytes() for own in found), found[0].dtype)
        return {name: rows[name] for name in rows.dtype.names or ()}

    def totals(self, side: str, ids: Hashes) -> Ints:
        return self.totals_between(side, ids, ids)

    def totals_between(self, side: str, lows: Hashes, highs: Hashes) -> Ints:
        totals = np.zeros(len(lows), np.int64)
        for run in self.runs:
            totals += run.ids(side).searchsorted(highs, "right") - run.ids(side).searchsorted(lows)
        return totals

    def sentences(self, places: Ints) -> dict[int, tuple[str, str]]:
        wanted = np.unique(places)
        found: dict[int, tuple[str, str]] = {}
        for run in self.runs:
            at = run.places[:-1].searchsorted(wanted)
            at = at[run.places[at] == wanted]
            found.update(zip(run.places[at].tolist(), map(run.pair, at.tolist()), strict=True))
        return found


def _loads(store: Transaction, batches: Collection[int]) -> dict[int, float]:
    theirs = f"{sql_in('batch', sorted(batches))} AND revision IS NOT NULL"
    return dict(store.rows(f"SELECT batch, load FROM batches WHERE {theirs} ORDER BY batch"))


def _grouped(loads: dict[int, float]) -> Iterator[dict[int, float]]:
    group: dict[int, float] = {}
    total = 0.0
    for batch, load in loads.items():
        if group and total + load > RUN_LOAD:
            yield group
            group, total = {}, 0.0
        group[batch] = load
        total += load
    if group:
        yield group


def _paged(arrays: list[Array], folder: Path) -> list[Array]:
    if sum(array.nbytes for array in arrays) <= IN_MEMORY_BYTES:
        return arrays
    with tempfile.TemporaryFile(dir=folder) as file:
        starts = []
        for array in arrays:
            starts.append(file.tell())
            file.writelines([array.view(np.uint8).data, bytes(-array.nbytes % _ALIGNMENT)])
        file.flush()
        pages = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return [np.frombuffer(pages, a.dtype, len(a), at) for a, at in zip(arrays, starts, strict=True)]
