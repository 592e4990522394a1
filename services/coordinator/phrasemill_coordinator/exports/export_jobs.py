"""Has an export written: by many reducers, by one, or in this process.

`phrasemill.messages.export` explains the jobs. The bytes are the same whichever way is taken.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import gzip_chunks
from phrasemill.messages import export as jobs
from phrasemill.messages.reduce import BYTES_PER_OCCURRENCE, SumCounts
from phrasemill.numeric import sorted_runs
from phrasemill.numeric.external_sort import MIN_ROWS, group_batches
from phrasemill.runtime.message import pack
from phrasemill.storage.database import Transaction
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.memory import budget_share
from phrasemill.table.entry_tally import EntryTally
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports import records

# Runs and partitions grow with the root of the table, so that a partition reads about this many
# rows from each run. Both are kept within a share of the memory budget.
_SLICE_ROWS, _ROW_BYTES = 4000, 700
_TARGETS_FACTOR = 8  # A target's id is so many times smaller than an occurrence's row.
_SUM_INPUTS = 16


def export_chunks(
    catalog: Transaction,
    reducers: Reducers,
    kind: ExportFormat | None,
    selection: Selection,
    tally: EntryTally | None = None,
    *,
    gzip: bool = False,
) -> Generator[bytes]:
    """Yield an export's bytes, and tally its entries if it goes through them.

    With no `kind`, they are only tallied.
    """
    if kind:
        kind.check(selection)
    encode: Callable[[Iterable[bytes]], Iterator[bytes]] = gzip_chunks if gzip else iter
    if kind in records.WRITERS:
        yield from encode(records.WRITERS[kind](catalog, selection))
        return
    spec = jobs.ExportSpec(
        snapshot=SnapshotSpec.of(catalog, selection.corpora), format=kind, selection=selection
    )
    snapshot = Snapshot(spec.snapshot, catalog.store, catalog.database.folder)
    sizes, tally = snapshot.occurrence_counts(), tally or EntryTally()
    if not reducers.are_wanted_for(BYTES_PER_OCCURRENCE * sum(sizes.values())):
        yield from encode(reducers.load_code().export(snapshot, kind, selection, tally))
        return
    with open_export(reducers, spec) as export:
        is_divisible = not kind or kind.is_written_in_parts(selection)
        parts = export.write_in_parts(sizes) if is_divisible else export.write_whole()
        files = export.tallied_files(parts, tally)
        for file in [export.gzip(files)] if gzip else files:
            yield from catalog.store.stream(file)


@contextmanager
def open_export(reducers: Reducers, spec: jobs.ExportSpec) -> Iterator["OpenExport"]:
    """Put an export's spec in the store, and delete all its scratch files afterwards."""
    with reducers.database.file_writer() as writer:
        export = OpenExport(reducers, writer, spec)
        try:
            yield export
        except Exception:
            with suppress(PhrasemillError):  # What is left is swept up as orphans.
                export.delete_scratch()
            raise
        with suppress(PhrasemillError):
            export.delete_scratch()


class OpenExport:
    """An export whose jobs are being done."""

    def __init__(self, reducers: Reducers, writer: FileWriter, spec: jobs.ExportSpec) -> None:
        self._reducers, self._writer = reducers, writer
        self._batches = [batch.batch for batch in spec.snapshot.batches]
        self._scratch: list[FileRef] = []
        self._common: dict[str, Any] = {
            "spec": self.keep(
                reducers.retrying(lambda: writer.write(FileKind.SCRATCH, pack(spec)))
            ),
            "occurrences": sum(batch.occurrences for batch in spec.snapshot.batches),
        }

    def keep(self, file: FileRef) -> FileRef:
        """Remember a scratch file, so that it is deleted at the end."""
        self._scratch.append(file)
        return file

    def delete_scratch(self) -> None:
        self._reducers.delete(self._scratch, self._writer)

    def overview(self, kind: jobs.OverviewKind) -> Any:
        return self._reducers.run(jobs.MakeOverview(**self._common, kind=kind), self._writer).data

    def tallied_files(self, parts: Iterable[jobs.Written], tally: EntryTally) -> Iterator[FileRef]:
        """Yield each part's file, and add up the parts' tallies."""
        is_complete = True
        for part in parts:
            if part.tally:
                tally.add(part.tally)
            is_complete &= bool(part.tally)
            yield self.keep(part.file)
        tally.is_complete = is_complete

    def gzip(self, files: Iterable[FileRef]) -> FileRef:
        request = jobs.GzipFiles(**self._common, files=list(files))
        return self.keep(self._reducers.run(request, self._writer).file)

    def write_whole(self) -> Iterator[jobs.Written]:
        yield self._reducers.run(jobs.WriteExport(**self._common), self._writer)

    def write_in_parts(self, sizes: Mapping[int, int]) -> Iterator[jobs.Written]:
        """Yield the table's partitions in order. `sizes` has the batches that have occurrences."""
        rows = max(MIN_ROWS, math.isqrt(_SLICE_ROWS * sum(sizes.values())))
        rows = min(rows, max(budget_share(0.1, 1 << 40) // _ROW_BYTES, MIN_ROWS))
        if len(groups := list(group_batches(sizes, rows))) < 2:
            yield from self.write_whole()
            return
        reducers, writer, common = self._reducers, self._writer, self._common
        # Every batch has words for the lexicon, even one with no occurrences.
        counting = group_batches({batch: sizes.get(batch, 0) for batch in self._batches}, rows)
        counted = list(
            reducers.map((jobs.CountWords(**common, batches=g) for g in counting), writer)
        )
        partitions = self._partitions([c.targets for c in counted], _TARGETS_FACTOR * rows)
        link_counts = self._sum([self.keep(c.link_counts) for c in counted if c.link_counts])
        summing = [
            reducers.submit(jobs.SumTargets(**common, **part), writer) for part in partitions
        ]
        with reducers.cancelling(summing):
            sorting = (
                jobs.SortOccurrences(**common, batches=g, link_counts=link_counts) for g in groups
            )
            runs = [reply.run for reply in reducers.map(sorting, writer)]
            targets = [self.keep(call.result().file) for call in summing]
        requests = (
            jobs.WritePartition(**common, **part, targets=targets, is_first=not k)
            for k, part in enumerate(self._partitions(runs, rows))
        )
        yield from reducers.map(requests, writer)

    def _partitions(self, runs: Sequence[jobs.Run], rows: int) -> Iterable[dict[str, Any]]:
        """Return the fields of a request for each partition of some runs."""
        files = [self.keep(run.file) for run in runs]
        slices = sorted_runs.partitions([run.blocks for run in runs], rows)
        return ({"runs": files, "slices": part} for part in slices)

    def _sum(self, files: list[FileRef]) -> FileRef | None:
        """Add up files of counts, as a tree."""
        while len(files) > 1:
            groups = (files[k : k + _SUM_INPUTS] for k in range(0, len(files), _SUM_INPUTS))
            requests = (SumCounts(terms=[(f, 1) for f in g], kind=FileKind.SCRATCH) for g in groups)
            files = [self.keep(total.file) for total in self._reducers.map(requests, self._writer)]
        return files[0] if files else None
