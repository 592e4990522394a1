"""The jobs that write an export. `phrasemill.messages.export` explains them."""

from collections import deque
from collections.abc import Generator
from itertools import islice

import numpy as np

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.formats.file_types import FileType
from phrasemill.formats.files.output import gzip_chunks
from phrasemill.messages import export as jobs
from phrasemill.numeric.compression import compress_columns
from phrasemill.numeric.sparse_counts import CountsSum
from phrasemill.pruning.ranks import RANKS
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.store.files import FileKind
from phrasemill.table.annotated_entries import link_counts
from phrasemill.table.entries import Entries, entries
from phrasemill.table.entry_tally import EntryTally
from phrasemill.table.target_counts import count_repeated, target_rows
from phrasemill_reducer.decoder import reordering
from phrasemill_reducer.decoder.moses_tables import entry_ranks, prune
from phrasemill_reducer.exports.export import Export
from phrasemill_reducer.job_files import JobFiles
from phrasemill_reducer.open_export import OpenExport, read_partition, write_run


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
    export = OpenExport.of(request.spec, files)
    links, rows, jumps = CountsSum(), [], [np.zeros(0, np.int64)]
    for batch in request.batches:
        rows.append(target_rows(export.snapshot, batch))
        if export.format:
            links.add(link_counts(export.snapshot, batch))
        if export.format is ExportFormat.MOSES_SYSTEM:
            jumps.append(reordering.jumps(export.snapshot.aligned_text(batch).links))
    counted = (
        files.writer.write(FileKind.SCRATCH, links.total().compress()) if export.format else None
    )
    return jobs.CountedWords(
        link_counts=counted,
        targets=write_run(rows, files),
        occurrences=list(zip(request.batches, map(len, rows), strict=True)),
        jumps=sum(map(len, jumps)),
        jump_distance=int(np.concatenate(jumps).sum()),
    )


def sum_targets(request: jobs.SumTargets, files: JobFiles) -> jobs.Written:
    columns = count_repeated(read_partition(request, files))
    return jobs.Written(file=files.writer.write(FileKind.SCRATCH, compress_columns(columns)))


def sort_occurrences(request: jobs.SortOccurrences, files: JobFiles) -> jobs.SortedOccurrences:
    export = OpenExport.of(request.spec, files)
    export.link_counts = request.link_counts
    return jobs.SortedOccurrences(
        run=write_run(list(map(export.sort().rows_of, request.batches)), files)
    )


def rank_partition(request: jobs.RankPartition, files: JobFiles) -> jobs.Ranked:
    by_rank = np.zeros(RANKS, np.int64)
    for part in _partition_entries(request, files):
        by_rank += np.bincount(entry_ranks(part)[part.is_kept], minlength=RANKS)
    ranks = np.flatnonzero(by_rank)
    return jobs.Ranked(ranks=ranks.astype(np.uint16), entries=by_rank[ranks].astype(np.uint32))


def write_partition(request: jobs.WritePartition, files: JobFiles) -> jobs.Written:
    export, tally = OpenExport.of(request.spec, files), EntryTally()
    parts = _partition_entries(request, files)
    if not (kind := export.format):
        deque(tally.count(parts), maxlen=0)
        return jobs.Written(file=files.writer.write(FileKind.SCRATCH), tally=tally.total)
    if tables := export.moses_tables:
        parts = list(tally.count(prune(part, request.min_rank) for part in parts))
        file, *more = (files.writer.write_stream(FileKind.SCRATCH, c) for c in tables.chunks(parts))
        return jobs.Written(file=file, tally=tally.total, reordering=more[0] if more else None)
    has_header = kind.file_type(export.selection) != FileType.JSONL
    chunks = Export(export.snapshot, kind, export.selection, tally, parts).chunks()
    wanted = islice(chunks, has_header and not request.is_first, None)
    return jobs.Written(file=files.writer.write_stream(FileKind.SCRATCH, wanted), tally=tally.total)


def gzip_files(request: jobs.GzipFiles, files: JobFiles) -> jobs.Written:
    chunks = gzip_chunks(chunk for file in request.files for chunk in files.store.stream(file))
    return jobs.Written(file=files.writer.write_stream(FileKind.SCRATCH, chunks))


def _partition_entries(request: jobs.EntriesRequest, files: JobFiles) -> list[Entries]:
    """Return a partition's entries, as a list that is empty if there are none."""
    export = OpenExport.of(request.spec, files)
    export.target_files = request.targets
    if not len(rows := read_partition(request, files)):
        return []
    part = export.sort().finish(rows, export.targets)
    return [export.moses_tables.for_test_set(part) if export.moses_tables else part]
