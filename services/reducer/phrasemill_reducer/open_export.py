"""What the jobs of one export share: its spec, and the runs of its external sorts."""

from collections.abc import Sequence
from functools import cached_property, partial

import pyarrow as pa

from phrasemill.api.decoder_options import TableKind
from phrasemill.api.export_formats import ExportFormat
from phrasemill.language_model.kneser_ney import Unigrams
from phrasemill.language_model.word_list import WordList
from phrasemill.messages import export as jobs
from phrasemill.numeric import sorted_runs
from phrasemill.numeric.compression import decompress_columns
from phrasemill.numeric.external_sort import sort_run
from phrasemill.runtime.message import unpack
from phrasemill.settings import AlignMethod
from phrasemill.storage.segments.word_counts import read_counts
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.lru_cache import SizedCache
from phrasemill.system.threads import map_waiting
from phrasemill.table.annotated_entries import annotated_sort
from phrasemill.table.entries import EntrySort
from phrasemill.table.lexical_weights import Lexicon
from phrasemill.table.target_counts import TargetCounts
from phrasemill_reducer.decoder.consistent_snapshot import ConfidentSnapshot, ConsistentSnapshot
from phrasemill_reducer.decoder.moses_tables import MosesTables
from phrasemill_reducer.job_files import JobFiles


class OpenExport:
    """An export's spec, with what a worker has loaded for its earlier jobs.

    A job first sets the files that it names, and a property reads those when it is first used.
    """

    def __init__(self, file: FileRef, files: JobFiles) -> None:
        spec = unpack(files.store.read(file))
        assert isinstance(spec, jobs.ExportSpec)
        self.format, self.selection = spec.format, spec.selection
        self.order = spec.selection.decoder.model_order
        self.snapshot = _snapshot_class(spec)(spec.snapshot, files.store, files.scratch_folder)
        self.link_counts: FileRef | None = None
        self.target_files: Sequence[FileRef] = ()
        self.unigram_files: Sequence[FileRef] = ()

    @classmethod
    def of(cls, file: FileRef, files: JobFiles) -> "OpenExport":
        return _OPEN_EXPORTS.get(file, partial(cls, file, files))

    @cached_property
    def lexicon(self) -> Lexicon:
        assert self.link_counts
        return Lexicon([read_counts(self.snapshot.store, self.link_counts)])

    @cached_property
    def targets(self) -> TargetCounts:
        counted = (decompress_columns(self.snapshot.store.read(f)) for f in self.target_files)
        return TargetCounts.of_partitions(self.snapshot, counted)

    @cached_property
    def unigrams(self) -> Unigrams:
        store, (words, statistics) = self.snapshot.store, self.unigram_files
        vocabulary = WordList.from_bytes(store.read(words))
        return Unigrams(vocabulary, read_counts(store, statistics), self.order)

    @cached_property
    def moses_tables(self) -> MosesTables | None:
        """Return the tables for a decoder, if the export is of those."""
        if self.format and self.format.has_moses_table:
            return MosesTables(self.snapshot, self.format, self.selection)
        return None

    def sort(self) -> EntrySort:
        if self.format is None:
            return EntrySort(self.snapshot, self.selection)
        if self.moses_tables:
            return self.moses_tables.sort(lambda: self.lexicon)
        return annotated_sort(self.snapshot, self.selection, lambda: self.lexicon)


_OPEN_EXPORTS: SizedCache[OpenExport] = SizedCache(2, lambda export: 1)


def write_run(batches: list[pa.RecordBatch], files: JobFiles) -> jobs.Run:
    blocks, index = sorted_runs.to_blocks(sort_run(batches))
    return jobs.Run(files.writer.write_stream(FileKind.SCRATCH, blocks), index)


def read_partition(request: jobs.PartitionRequest, files: JobFiles) -> pa.RecordBatch:
    runs, slices = request.runs, request.slices

    def read(k: int) -> bytes:
        start, stop = int(slices.starts[k]), int(slices.stops[k])
        with files.store.open(runs[k], is_cached=False) as stream:
            data: bytes = stream.read_at(stop - start, start)
        if len(data) != stop - start:
            raise files.store.damaged(runs[k].path, "is cut short")
        return data

    wanted = [k for k in range(len(runs)) if slices.starts[k] < slices.stops[k]]
    contents = map_waiting(read, wanted) if files.store.is_remote else map(read, wanted)
    return sorted_runs.read_partition(slices, contents)


def _snapshot_class(spec: jobs.ExportSpec) -> type[Snapshot]:
    """Return the class that reads the occurrences which the export's table is made of."""
    settings = spec.snapshot.settings
    if spec.selection.decoder.table is not TableKind.DECODER or settings.has_rules:
        return Snapshot
    # Other aligners do not choose links by their probability.
    if spec.format is ExportFormat.MOSES_SYSTEM and settings.aligner is AlignMethod.HMM:
        return ConfidentSnapshot
    return ConsistentSnapshot
