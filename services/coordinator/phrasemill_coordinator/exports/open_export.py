"""An export whose jobs are being done, with the steps that its external sorts have in common."""

import math
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

from phrasemill.errors import PhrasemillError
from phrasemill.messages import export as jobs
from phrasemill.messages.reduce import BYTES_PER_OCCURRENCE, Reduced, SumCounts
from phrasemill.numeric import sorted_runs
from phrasemill.numeric.external_sort import MIN_ROWS
from phrasemill.runtime.message import pack
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.storage.store.scratch import LocalScratchStore
from phrasemill.system.memory import budget_share
from phrasemill.system.scratch_files import spill_folder
from phrasemill.table.entry_tally import EntryTally
from phrasemill_coordinator.dispatch.reducers import Reducers, Request

R = TypeVar("R", bound=Reduced)

# Runs and partitions grow with the root of the table, so that a partition reads about this many
# rows from each run. Both are kept within a share of the memory budget.
_SLICE_ROWS, _ROW_BYTES = 4000, 700
_SUM_INPUTS = 16


@contextmanager
def open_export(reducers: Reducers, spec: jobs.ExportSpec) -> Iterator["OpenExport"]:
    """Put an export's spec in a scratch file, and delete all its scratch files afterwards.

    They are in the store if workers are to do the jobs. Otherwise they are in a local folder, so
    that a process which may not write to the store can export.
    """
    database = reducers.database
    if not reducers.are_wanted_for(BYTES_PER_OCCURRENCE * spec.size):
        here = Reducers(database, reducers.load_code)
        with spill_folder(database.folder) as folder, closing(here):
            store = LocalScratchStore(folder, database.store)
            yield OpenExport(here, FileWriter(store, secrets.token_hex(8)), spec)
        return
    with database.file_writer() as writer:
        export = OpenExport(reducers, writer, spec)
        try:
            yield export
        except Exception:
            with suppress(PhrasemillError):  # What is left is swept up as orphans.
                export.delete_scratch()
            raise
        with suppress(PhrasemillError):
            export.delete_scratch()


def partition_rows(total: int) -> int:
    """Return the size of the runs and partitions for a sort of so many rows."""
    rows = max(MIN_ROWS, math.isqrt(_SLICE_ROWS * total))
    return min(rows, max(budget_share(0.1, 1 << 40) // _ROW_BYTES, MIN_ROWS))


class OpenExport:
    """Has an export's jobs done. `common` has the fields that each of its requests needs."""

    def __init__(self, reducers: Reducers, writer: FileWriter, spec: jobs.ExportSpec) -> None:
        self.reducers, self.writer, self.spec = reducers, writer, spec
        self._scratch: list[FileRef] = []
        self.common: dict[str, Any] = {"spec": self.write(pack(spec)), "occurrences": spec.size}

    def write(self, data: bytes) -> FileRef:
        return self.keep(self.reducers.retrying(lambda: self.writer.write(FileKind.SCRATCH, data)))

    def keep(self, file: FileRef) -> FileRef:
        """Remember a scratch file, so that it is deleted at the end."""
        self._scratch.append(file)
        return file

    def delete_scratch(self) -> None:
        self.reducers.delete(self._scratch, self.writer)

    def run(self, request: Request[R]) -> R:
        return self.reducers.run(request, self.writer)

    def map(self, requests: Iterable[Request[R]]) -> Iterator[R]:
        return self.reducers.map(requests, self.writer)

    def tallied(self, parts: Iterable[jobs.Written], tally: EntryTally) -> Iterator[jobs.Written]:
        """Yield the same parts, keeping their files and adding up their tallies."""
        is_complete = True
        for part in parts:
            if part.tally:
                tally.add(part.tally)
            is_complete &= bool(part.tally)
            self._scratch += filter(None, (part.file, part.reordering))
            yield part
        tally.is_complete = is_complete

    def stream(self, files: Iterable[FileRef], *, gzip: bool = False) -> Iterator[bytes]:
        """Yield the content of some scratch files, or one gzip file of it."""
        if gzip:
            files = [self.keep(self.run(jobs.GzipFiles(**self.common, files=list(files))).file)]
        for file in files:
            yield from self.writer.store.stream(file)

    def partitions(self, runs: Sequence[jobs.Run], rows: int) -> list[dict[str, Any]]:
        """Return the fields of a request for each partition of some runs."""
        files = [self.keep(run.file) for run in runs]
        slices = sorted_runs.partitions([run.blocks for run in runs], rows) if runs else ()
        return [{**self.common, "runs": files, "slices": part} for part in slices]

    def sum(self, files: list[FileRef]) -> FileRef:
        """Add up one or more files of counts, as a tree."""
        while len(files) > 1:
            groups = (files[k : k + _SUM_INPUTS] for k in range(0, len(files), _SUM_INPUTS))
            requests = (SumCounts(terms=[(f, 1) for f in g], kind=FileKind.SCRATCH) for g in groups)
            files = [self.keep(total.file) for total in self.map(requests)]
        return files[0]
