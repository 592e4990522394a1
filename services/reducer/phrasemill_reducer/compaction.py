"""The jobs that keep a store's files few: sums of word counts, segments of the index, deletion."""

import numpy as np

from phrasemill.messages import reduce
from phrasemill.numeric.arrays import run_offsets
from phrasemill.storage.index import index_file
from phrasemill.storage.index.parts import SPELLING_SHIFT, IndexFile, split_spellings
from phrasemill.storage.index.rows import row_hashes, select, sort_and_sum
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.segments.word_counts import sum_counts
from phrasemill.storage.store.files import FileKind
from phrasemill.word_model.layout import prune_to_cap
from phrasemill_reducer.job_files import JobFiles

# A look-up parses a file's footer before all else, which takes a millisecond at this size.
FILE_ROWS = 250_000


def sum_word_counts(request: reduce.SumCounts, files: JobFiles) -> reduce.SummedCounts:
    """Write the sum and, if it is over the cap, the copy that aligners are to read.

    The cap is one threshold for the whole sum, so no part of it is capped before it is added.
    """
    total = sum_counts(files.store, request.terms)
    file, size, capped = files.writer.write(request.kind, total.compress()), total.size, None
    if request.cap is not None and size > request.cap:
        total = prune_to_cap(total, request.cap)
        capped = files.writer.write(request.kind, total.compress())
    return reduce.SummedCounts(file=file, counts=size, capped=capped)


def build_index(request: reduce.BuildIndex, files: JobFiles) -> reduce.BuiltIndex:
    """Sort and sum one side's occurrences in a range of spellings, and write them as files."""
    side = request.side
    rows = request.parts.read_spellings(files.store, side, request.low, request.stop)
    if not rows or not (size := len(rows["score"])):
        return reduce.BuiltIndex(files=[], occurrences=0)
    examples, rest = sort_and_sum(rows, side)
    del rows

    def within(part: Columns, low: int, stop: int) -> Columns:
        ids = part[f"{side}_id"]
        last = np.uint64((stop << SPELLING_SHIFT) - 1)
        first = ids.searchsorted(np.uint64(low << SPELLING_SHIFT))
        return select(part, slice(first, ids.searchsorted(last, "right")))

    written = []
    for low, stop in split_spellings(request.low, request.stop, -(-size // FILE_ROWS)):
        data = index_file.to_bytes(within(examples, low, stop), within(rest, low, stop), side)
        written.append(IndexFile(low, files.writer.write(FileKind.INDEX, data)))
    return reduce.BuiltIndex(files=written, occurrences=size)


def count_entries(request: reduce.CountEntries, files: JobFiles) -> reduce.CountedEntries:
    names = ["source_id", "target_id"]
    rows = request.parts.read_spellings(files.store, "source", request.low, request.stop, names)
    entries = len(run_offsets(np.sort(row_hashes(*(rows[n] for n in names))))) - 1 if rows else 0
    return reduce.CountedEntries(entries=entries)


def delete_files(request: reduce.DeleteFiles, files: JobFiles) -> reduce.Reduced:
    files.store.delete(file.path for file in request.files)
    return reduce.Reduced()
