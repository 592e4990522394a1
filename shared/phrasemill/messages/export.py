"""The reducers' jobs that write an export, or summarize the whole table.

Most exports are one job. The phrase table is an external sort in four kinds of job, since Moses's
order is that of bytes, and a line needs the totals of the whole table:

1. `CountWords` counts some batches' links, and sorts their targets' ids into a run.
2. `SumTargets` counts one range of those ids, while `SumCounts` adds up the links.
3. `SortOccurrences` gives some batches' occurrences their text, and sorts them into a run.
4. `WritePartition` takes one range of keys from every run, and writes its lines.

To prune a decoder's table to a size, `RankPartition` first goes through the same ranges.
"""

from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from phrasemill.api.decoder_options import TableKind
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.messages.reduce import BYTES_PER_OCCURRENCE, Reduced, ReduceRequest
from phrasemill.numeric.sorted_runs import RunIndex, RunSlices
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.storage.store.files import FileRef
from phrasemill.table.entry_tally import Tally

# Rough sizes, by which work is divided.
_NGRAMS_PER_SENTENCE, _CONSISTENT_PER_PAIR, _CHARACTERS_PER_NGRAM = 25, 100, 4


class ExportSpec(Reduced):
    """What is to be exported. It is packed into a file, which all the export's jobs name."""

    snapshot: SnapshotSpec
    format: ExportFormat | None  # With None, the entries are only counted.
    selection: Selection

    def batch_sizes(self) -> dict[int, int]:
        """Return about how many occurrences each batch has in the export's table."""
        is_extracted = self.selection.decoder.table is TableKind.DECODER
        least = _CONSISTENT_PER_PAIR if is_extracted else 0
        return {b.batch: max(b.occurrences, least * b.pairs) for b in self.snapshot.batches}

    def text_sizes(self) -> tuple[dict[int, int], dict[int, int]]:
        """Return about how many n-grams each batch has, and each monolingual file by its index."""
        batches, files = self.snapshot.batches, self.snapshot.monolingual
        return (
            {batch.batch: _NGRAMS_PER_SENTENCE * batch.pairs for batch in batches},
            {k: text.characters // _CHARACTERS_PER_NGRAM for k, text in enumerate(files)},
        )

    @property
    def size(self) -> int:
        """Return how much the export has to read: the stored occurrences, and any other n-grams."""
        has_text = self.format and self.format.has_language_model
        ngrams = sum(self.text_sizes()[1].values()) if has_text else 0
        return sum(batch.occurrences for batch in self.snapshot.batches) + ngrams


class ExportRequest(ReduceRequest):
    spec: FileRef
    occurrences: int  # The `size` of the whole export.

    @property
    def input_bytes(self) -> int:
        return BYTES_PER_OCCURRENCE * self.occurrences


class Written(Reduced):
    file: FileRef
    tally: Tally | None = None  # If the job went through all the entries that it had.
    reordering: FileRef | None = None  # In a Moses system, the same entries' lines of that table.


class WriteExport(ExportRequest):
    """A request for a whole export, in one file."""

    reply: ClassVar[type[Written]] = Written


class Run(NamedTuple):
    """A file of rows in the order of their keys."""

    file: FileRef
    blocks: RunIndex


class CountedWords(Reduced):
    link_counts: FileRef | None  # None if the export needs no lexical weights.
    targets: Run
    occurrences: list[tuple[int, int]]  # Each batch, and its number.
    jumps: int  # Only for a Moses system: the moves in the source between linked target words,
    jump_distance: int  # and the sum of their lengths.


class CountWords(ExportRequest):
    reply: ClassVar[type[CountedWords]] = CountedWords

    batches: list[int]


class PartitionRequest(ExportRequest):
    """A request about one range of keys in every run."""

    runs: list[FileRef]
    slices: RunSlices


class SumTargets(PartitionRequest):
    reply: ClassVar[type[Written]] = Written


class SortedOccurrences(Reduced):
    run: Run


class SortOccurrences(ExportRequest):
    reply: ClassVar[type[SortedOccurrences]] = SortedOccurrences

    batches: list[int]
    link_counts: FileRef | None


class EntriesRequest(PartitionRequest):
    """A request about a partition's entries, which need the targets' counts."""

    targets: list[FileRef]


class Ranked(Reduced):
    ranks: Any  # An array of those that `phrasemill.pruning.ranks` gave,
    entries: Any  # and one of how many entries have each.


class RankPartition(EntriesRequest):
    reply: ClassVar[type[Ranked]] = Ranked


class WritePartition(EntriesRequest):
    reply: ClassVar[type[Written]] = Written

    is_first: bool  # It then begins with any header.
    min_rank: int  # Of the entries in a decoder's table.


class GzipFiles(ExportRequest):
    """A request for the parts of an export as one gzip file."""

    reply: ClassVar[type[Written]] = Written

    files: list[FileRef]


class OverviewKind(StrEnum):
    SCORES = "scores"
    TERMS = "terms"
    TERM_FORMS = "term forms"
    GROWTH = "growth"


class Overview(Reduced):
    data: Any  # Plain lists and numbers. `phrasemill_reducer.overviews` has the form of each kind.


class MakeOverview(ExportRequest):
    """A request for one of the summaries that the page shows."""

    reply: ClassVar[type[Overview]] = Overview

    kind: OverviewKind
