"""Decides which parts of the word model and of the index to merge, and has reducers merge them.

Parts of like size are merged, so each count and each occurrence is rewritten only a few times, and
what a worker or a look-up has to read stays few files.
"""

import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple, TypeVar

from phrasemill.api.reporter import Notify
from phrasemill.errors import StoreUnavailableError
from phrasemill.languages import SIDES
from phrasemill.messages.reduce import BuildIndex, BuiltIndex, CountEntries, SumCounts
from phrasemill.numeric.external_sort import group_batches
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.parts import SPELLINGS, IndexParts, split_spellings
from phrasemill.storage.manifest import ModelPart
from phrasemill.system.memory import budget, budget_share, format_size
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog import entry_count, merges
from phrasemill_coordinator.dispatch.reducers import Call, Reducers, Request

T = TypeVar("T")

# A part joins a merge if it is no more than this many times the smaller ones in it together.
SIZE_RATIO = 1.5
MAX_INPUTS = 16  # Of one merge. The merges of a larger sum then run side by side, as a tree.
# What a job of the index holds in memory for each occurrence, and the most occurrences that it has.
_OCCURRENCE_BYTES, _MAX_JOB_OCCURRENCES = 160, 1_000_000
# Counting the entries, and rewriting a segment for a small mask, read much and gain little. They
# may take this share of the time, not counting the moment that a small table needs.
_DUTY_CYCLE, _FREE_SECONDS = 0.1, 0.3
_SUM_FACTOR = 10  # A sum of counts takes about so many times its compressed files in memory.
_COUNT, _UNMASK = "count", "unmask"


class Goal(NamedTuple):
    """How soon things are merged. Merging sooner costs the reducers more, and readers less."""

    min_parts: int  # Of the word model, in one merge.
    min_segments: int
    tail_batches: int  # A tail with so many batches, or so many occurrences, becomes a segment.
    tail_occurrences: int
    masked_share: float  # A segment with more than this masked is rewritten by itself.
    counts_entries: bool = False
    whole_layers: Sequence[Layer] = ()  # These are summed into one part, and capped.


DURING_A_PASS = Goal(8, 8, 256, _MAX_JOB_OCCURRENCES, 0.5)
AFTER_A_COMMAND = Goal(3, 3, 1, 0, 0.2, counts_entries=True)
BUSY_SERVICE = Goal(4, 4, 16, 500_000, 0.5, counts_entries=True)
IDLE_SERVICE = Goal(3, 3, 8, 50_000, 0, counts_entries=True)


class _Merge(NamedTuple):
    """A merge under way, whose `commit` takes the calls' replies."""

    inputs: frozenset[Hashable]
    calls: list[Call[Any]]
    commit: Callable[[Transaction, list[Any]], None]
    started: float
    stack: ExitStack


class Compactor:
    """Keeps merges going. Whatever happens to one, the manifest stays right without it."""

    def __init__(
        self, reducers: Reducers, model_cap: int | None, notify: Notify | None = None
    ) -> None:
        self._notify = notify
        self._reducers, self._database, self._cap = reducers, reducers.database, model_cap
        self._merges: list[_Merge] = []
        self._not_before = dict.fromkeys((_COUNT, _UNMASK), 0.0)
        self._job_occurrences = budget_share(0.1, _MAX_JOB_OCCURRENCES * _OCCURRENCE_BYTES)
        self._job_occurrences //= _OCCURRENCE_BYTES

    @property
    def is_busy(self) -> bool:
        return bool(self._merges)

    def poll(self, goal: Goal) -> None:
        """Commit the merges that have ended, and begin those that the goal calls for."""
        self.commit_finished()
        if self._has_room():
            with self._database.transaction() as catalog:
                for layer in Layer:
                    self._begin_sums(catalog, layer, goal)
                self._begin_segments(catalog, goal)
                if goal.counts_entries:
                    self._begin_count(catalog)

    def commit_finished(self) -> bool:
        """Commit the merges that have ended, and return whether there were any."""
        finished = [m for m in self._merges if all([call.is_done() for call in m.calls])]  # noqa: C419
        for merge in finished:
            self._merges.remove(merge)
            seconds = time.monotonic() - merge.started
            for name in merge.inputs.intersection(self._not_before):
                self._not_before[str(name)] = (
                    time.monotonic() + (seconds - _FREE_SECONDS) / _DUTY_CYCLE
                )
            with merge.stack:
                replies = [call.future.result() for call in merge.calls]
                with self._database.write_transaction() as catalog:
                    merge.commit(catalog, replies)
        return bool(finished)

    def reach(self, goal: Goal) -> None:
        """Merge until the goal calls for no more. Merges that it does not need may go on."""
        while True:
            self._not_before = dict.fromkeys(self._not_before, 0.0)
            try:
                self.poll(goal)
            except StoreUnavailableError as error:
                self._reducers.await_store(error)
                continue
            if not self._merges or (goal.whole_layers and self._are_whole(goal.whole_layers)):
                return
            self._reducers.wait(c for merge in self._merges for c in merge.calls if not c.is_done())

    def close(self) -> None:
        """Give up the merges that are under way."""
        while self._merges:
            self._merges.pop().stack.close()

    def _begin_sums(self, catalog: Transaction, layer: Layer, goal: Goal) -> None:
        parts = manifest.model_parts(catalog, layer)
        while self._has_room():
            free = {part: part.file.size for part in parts if self._is_free((layer, part.part))}
            group = like_sized(free, goal.min_parts)
            is_alone = len(free) == len(parts)
            if is_alone and layer in goal.whole_layers and len(free) <= MAX_INPUTS:
                group = list(free) if len(free) > 1 else []
            elif not group and layer in goal.whole_layers and len(free) > MAX_INPUTS:
                group = sorted(free, key=free.__getitem__)[:MAX_INPUTS]
            if not (group := group or [p for p in free if self._needs_capping(p)][:1]):
                return
            self._begin_sum(layer, group)

    def _begin_sum(self, layer: Layer, parts: Sequence[ModelPart]) -> None:
        numbers = [part.part for part in parts]

        def commit(catalog: Transaction, replies: list[Any]) -> None:
            merges.commit_sum(catalog, layer, numbers, replies[0], self._cap)

        request = SumCounts(terms=[(part.file, part.sign) for part in parts], cap=self._cap)
        if self._notify and (needed := _SUM_FACTOR * request.input_bytes) > budget():
            self._notify(
                f"Warning: summing the word model needs about {format_size(needed)} of memory, and "
                f"the budget is {format_size(budget())}. If it is killed, go on with more."
            )
            self._notify = None
        self._begin([(layer, number) for number in numbers], [request], commit)

    def _begin_segments(self, catalog: Transaction, goal: Goal) -> None:
        tail = {b: n for b, n in merges.tail_sizes(catalog).items() if self._is_free(("batch", b))}
        enough = min(goal.tail_occurrences, self._job_occurrences)
        for batches in group_batches(tail, self._job_occurrences):
            is_due = (
                len(batches) >= goal.tail_batches or sum(map(tail.__getitem__, batches)) >= enough
            )
            if is_due and self._has_room():
                self._begin_segment(catalog, batches=batches)
        sizes = merges.segment_sizes(catalog)
        free = [size for size in sizes if self._is_free(("segment", size.segment))]
        if group := like_sized(
            {size.segment: size.occurrences for size in free}, goal.min_segments
        ):
            self._begin_segment(catalog, segments=group)
            return
        masked = [size.segment for size in free if size.masked_share > goal.masked_share]
        if masked and self._is_due(_UNMASK):
            self._begin_segment(catalog, segments=masked[:1], purpose=[_UNMASK])

    def _begin_segment(
        self,
        catalog: Transaction,
        *,
        batches: Sequence[int] = (),
        segments: Sequence[int] = (),
        purpose: Sequence[str] = (),
    ) -> None:
        """Begin to merge batches of the tail, or segments. Each side and range is a job."""
        parts, masks_until = (
            IndexParts.of_some(catalog, segments, batches),
            merges.last_mask(catalog),
        )
        ranges = self._ranges(parts) if segments else [(0, SPELLINGS)]
        requests = [
            BuildIndex(parts=parts.within(side, low, stop), side=side, low=low, stop=stop)
            for side in SIDES
            for low, stop in ranges
        ]

        def commit(catalog: Transaction, replies: list[BuiltIndex]) -> None:
            by_side = zip(SIDES, (replies[: len(ranges)], replies[len(ranges) :]), strict=True)
            files = {side: [file for reply in own for file in reply.files] for side, own in by_side}
            occurrences = sum(reply.occurrences for reply in replies) // len(SIDES)
            merges.commit_segment(catalog, parts, masks_until, files, occurrences)

        inputs = [*(("batch", b) for b in batches), *(("segment", s) for s in segments), *purpose]
        self._begin(inputs, requests, commit)

    def _begin_count(self, catalog: Transaction) -> None:
        """Begin to count the entries if their number is out of date, once the tail is merged."""
        is_merging_tail = any(
            key[0] == "batch" for m in self._merges for key in m.inputs if isinstance(key, tuple)
        )
        if entry_count.is_current(catalog) or is_merging_tail or not self._is_due(_COUNT):
            return
        parts, version = IndexParts.of(catalog), entry_count.table_version(catalog)
        requests = [
            CountEntries(parts=parts.within("source", low, stop), low=low, stop=stop)
            for low, stop in self._ranges(parts, 4)  # It reads only the ids.
        ]

        def commit(catalog: Transaction, replies: list[Any]) -> None:
            entry_count.record_count(catalog, sum(reply.entries for reply in replies), version)

        self._begin([_COUNT], requests, commit)

    def _begin(
        self,
        inputs: Sequence[Hashable],
        requests: Sequence[Request[Any]],
        commit: Callable[[Transaction, list[Any]], None],
    ) -> None:
        stack = ExitStack()
        stack.enter_context(self._database.pin())
        writer = stack.enter_context(self._database.file_writer())
        calls = [self._reducers.submit(request, writer) for request in requests]
        stack.enter_context(self._reducers.cancelling(calls))
        self._merges.append(_Merge(frozenset(inputs), calls, commit, time.monotonic(), stack))

    def _ranges(self, parts: IndexParts, factor: int = 1) -> list[tuple[int, int]]:
        """Divide the spellings into ranges that each have a job's worth of occurrences."""
        return split_spellings(
            0, SPELLINGS, -(-parts.occurrences // (factor * self._job_occurrences))
        )

    def _are_whole(self, layers: Sequence[Layer]) -> bool:
        with self._database.transaction() as catalog:
            by_layer = [manifest.model_parts(catalog, layer) for layer in layers]
        return all(
            len(parts) < 2 and not any(map(self._needs_capping, parts)) for parts in by_layer
        )

    def _needs_capping(self, part: ModelPart) -> bool:
        return self._cap is not None and part.counts > self._cap and part.cap != self._cap

    def _has_room(self) -> bool:
        return len(self._merges) < self._reducers.room

    def _is_free(self, name: Hashable) -> bool:
        return not any(name in merge.inputs for merge in self._merges)

    def _is_due(self, name: str) -> bool:
        return self._is_free(name) and time.monotonic() >= self._not_before[name]


def like_sized(sizes: Mapping[T, int], min_count: int) -> list[T]:
    """Return the smallest group of at least `min_count` parts that are worth merging, or none."""
    group: list[T] = []
    total = 0
    for part in sorted(sizes, key=sizes.__getitem__):
        if group and sizes[part] > SIZE_RATIO * total + 1:
            if len(group) >= min_count:
                break
            group, total = [], 0
        group.append(part)
        total += sizes[part]
    return group[:MAX_INPUTS] if len(group) >= min_count else []
