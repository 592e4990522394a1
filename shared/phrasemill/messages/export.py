"""The reducers' jobs that write an export, or summarize the whole table.

Most exports are one job. The phrase table is an external sort in four kinds of job, since Moses's
order is that of bytes, and a line needs the totals of the whole table:

1. `CountWords` counts some batches' links, and sorts their targets' ids into a run.
2. `SumTargets` counts one range of those ids, while `SumCounts` adds up the links.
3. `SortOccurrences` gives some batches' occurrences their text, and sorts them into a run.
4. `WritePartition` takes one range of keys from every run, and writes its lines.
"""

from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.messages.reduce import BYTES_PER_OCCURRENCE, Reduced, ReduceRequest
from phrasemill.numeric.sorted_runs import RunIndex, RunSlices
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.storage.store.files import FileRef
from phrasemill.table.entry_tally import Tally


class ExportSpec(Reduced):
    """What is to be exported. It is packed into a file, which all the export's jobs name."""

    snapshot: SnapshotSpec
    format: ExportFormat | None  # With None, the entries are only counted.
    selection: Selection


class _ExportRequest(ReduceRequest):
    spec: FileRef
    occurrences: int  # In the whole export.

    @property
    def input_bytes(self) -> int:
        return BYTES_PER_OCCURRENCE * self.occurrences


class Written(Reduced):
    file: FileRef
    tally: Tally | None  # If the job went through all the entries that it had.


class WriteExport(_ExportRequest):
    """A request for a whole export, in one file."""

    reply: ClassVar[type[Written]] = Written


class Run(NamedTuple):
    """A file of rows in the order of their keys."""

    file: FileRef
    blocks: RunIndex


class CountedWords(Reduced):
    link_counts: FileRef | None  # None if the export needs no lexical weights.
    targets: Run


class CountWords(_ExportRequest):
    reply: ClassVar[type[CountedWords]] = CountedWords

    batches: list[int]


class SumTargets(_ExportRequest):
    reply: ClassVar[type[Written]] = Written

    runs: list[FileRef]
    slices: RunSlices


class SortedOccurrences(Reduced):
    run: Run


class SortOccurrences(_ExportRequest):
    reply: ClassVar[type[SortedOccurrences]] = SortedOccurrences

    batches: list[int]
    link_counts: FileRef | None


class WritePartition(_ExportRequest):
    reply: ClassVar[type[Written]] = Written

    runs: list[FileRef]
    slices: RunSlices
    targets: list[FileRef]
    is_first: bool  # It then begins with any header.


class GzipFiles(_ExportRequest):
    """A request for the parts of an export as one gzip file."""

    reply: ClassVar[type[Written]] = Written

    files: list[FileRef]


class OverviewKind(StrEnum):
    SCORES = "scores"
    TERMS = "terms"
    GROWTH = "growth"


class Overview(Reduced):
    data: Any  # Plain lists and numbers. `phrasemill_reducer.overviews` has the form of each kind.


class MakeOverview(_ExportRequest):
    """A request for one of the summaries that the page shows."""

    reply: ClassVar[type[Overview]] = Overview

    kind: OverviewKind
