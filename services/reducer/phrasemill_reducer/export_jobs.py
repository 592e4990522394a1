"""The jobs that write an export. `phrasemill.messages.export` explains them."""

from collections import deque
from collections.abc import Generator, Sequence
from functools import cached_property, partial
from itertools import islice

import pyarrow as pa

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.formats.file_types import FileType
from phrasemill.formats.files.output import gzip_chunks
from phrasemill.messages import export as jobs
from phrasemill.numeric import sorted_runs
from phrasemill.numeric.compression import compress_columns, decompress_columns
from phrasemill.numeric.external_sort import sort_run
from phrasemill.numeric.sparse_counts import CountsSum
from phrasemill.runtime.message import unpack
from phrasemill.storage.segments.word_counts import read_counts
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.lru_cache import SizedCache
from phrasemill.system.threads import map_waiting
from phrasemill.table.annotated_entries import annotated_sort, link_counts
from phrasemill.table.entries import EntrySort, entries
from phrasemill.table.entry_tally import EntryTally
from phrasemill.table.lexical_weights import Lexicon
from phrasemill.table.target_counts import TargetCounts, count_repeated, target_rows
from phrasemill_reducer.exports.export import Export
from phrasemill_reducer.job_files import JobFiles


class OpenExport:
    """An export's spec, with what a worker has loaded for its earlier jobs."""

    def __init__(self, file: FileRef, files: JobFiles) -> None:
        spec = unpack(files.store.read(file))
        assert isinstance(spec, jobs.ExportSpec)
        self.format, self.selection = spec.format, spec.selection
        self.snapshot = Snapshot(spec.snapshot, files.store, files.scratch_folder)
        self.link_counts: FileRef | None = None
        self.target_files: Sequence[FileRef] = ()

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

    def sort(self) -> EntrySort:
        if self.format is None:
            return EntrySort(self.snapshot, self.selection)
        written = self.format is not ExportFormat.MOSES
        return annotated_sort(self.snapshot, self.selection, lambda: self.lexicon, written=written)


_OPEN_EXPORTS: SizedCache[OpenExport] = SizedCache(2, lambda export: 1)


def export_chunks(
    snapshot: Snapshot, kind: ExportFormat | None, selection: Selection, tally: EntryTally
) -> Generator[bytes]:
    """Yield a whole export. With no `kind`, only tally its entries."""
    if kind:
        yield from Export(snapshot, kind, selection, tally).chunks()
    else:
        deque(tally.count(entries(snapshot, selection)), maxlen=0)


def write_export(request: jobs.WriteExport, files: JobFiles) -> jobs.Written:
    export, tally = OpenExport(request.spec, files), EntryTally()
    chunks = export_chunks(export.snapshot, export.format, export.selection, tally)
    file = files.writer.write_stream(FileKind.SCRATCH, chunks)
    return jobs.Written(file=file, tally=tally.total if tally.is_complete else None)


def count_words(request: jobs.CountWords, files: JobFiles) -> jobs.CountedWords:
    export, counted = OpenExport.of(request.spec, files), None
    if export.format:
        links = CountsSum(link_counts(export.snapshot, batch) for batch in request.batches).total()
        counted = files.writer.write(FileKind.SCRATCH, links.compress())
    rows = [target_rows(export.snapshot, export.snapshot.batches[b]) for b in request.batches]
    return jobs.CountedWords(link_counts=counted, targets=_write_run(rows, files))


def sum_targets(request: jobs.SumTargets, files: JobFiles) -> jobs.Written:
    columns = count_repeated(_read_partition(request.runs, request.slices, files))
    return jobs.Written(
        file=files.writer.write(FileKind.SCRATCH, compress_columns(columns)), tally=None
    )


def sort_occurrences(request: jobs.SortOccurrences, files: JobFiles) -> jobs.SortedOccurrences:
    export = OpenExport.of(request.spec, files)
    export.link_counts = request.link_counts
    return jobs.SortedOccurrences(
        run=_write_run(list(map(export.sort().rows_of, request.batches)), files)
    )


def write_partition(request: jobs.WritePartition, files: JobFiles) -> jobs.Written:
    export, tally = OpenExport.of(request.spec, files), EntryTally()
    export.target_files = request.targets
    rows = _read_partition(request.runs, request.slices, files)
    parts = [export.sort().finish(rows, export.targets)] if len(rows) else []
    del rows
    if not (kind := export.format):
        deque(tally.count(parts), maxlen=0)
        return jobs.Written(file=files.writer.write(FileKind.SCRATCH), tally=tally.total)
    has_header = (
        kind is not ExportFormat.MOSES and kind.file_type(export.selection) != FileType.JSONL
    )
    chunks = Export(export.snapshot, kind, export.selection, tally, parts).chunks()
    wanted = islice(chunks, has_header and not request.is_first, None)
    return jobs.Written(file=files.writer.write_stream(FileKind.SCRATCH, wanted), tally=tally.total)


def gzip_files(request: jobs.GzipFiles, files: JobFiles) -> jobs.Written:
    chunks = gzip_chunks(chunk for file in request.files for chunk in files.store.stream(file))
    return jobs.Written(file=files.writer.write_stream(FileKind.SCRATCH, chunks), tally=None)


def _write_run(batches: list[pa.RecordBatch], files: JobFiles) -> jobs.Run:
    blocks, index = sorted_runs.to_blocks(sort_run(batches))
    return jobs.Run(files.writer.write_stream(FileKind.SCRATCH, blocks), index)


def _read_partition(
    runs: Sequence[FileRef], slices: sorted_runs.RunSlices, files: JobFiles
) -> pa.RecordBatch:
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
