"""The writers of each sentence pair with its word links, or with its phrase pairs' spans."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from phrasemill.batch.columns import Candidates, Spans
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Ints, run_offsets
from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.strings import Strings, join_columns
from phrasemill.storage.segments import reading
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table import scratch_sql
from phrasemill.table.entries import Entries, entries
from phrasemill.text.folding import table_forms
from phrasemill_reducer.exports.export import Export

_SPAN_COLUMNS = ["batch", *Spans._fields]


def links_lines(export: Export) -> Iterator[bytes]:
    """Write each sentence pair with its links, as in `0-0 1-2`."""
    for batch in export.snapshot.batches:
        text, links = export.snapshot.aligned_text(batch)
        items = join_columns((format_floats(links.source), "-"), (format_floats(links.target), " "))
        yield _lines(export, batch, text, items, links.first)


def span_columns(batch: int, candidates: Candidates) -> dict[str, Any]:
    """Return the columns that `kept_spans` needs for each occurrence."""
    numbers = np.full(len(candidates.source_id), batch)
    return {"batch": numbers, **candidates.spans._asdict(), "is_gapless": candidates.is_gapless()}


def kept_spans(snapshot: Snapshot, parts: Iterable[Entries]) -> Iterator[tuple[int, Spans]]:
    """Yield each batch's number, with its occurrences of the kept entries that have no gaps."""

    def kept(part: Entries) -> pa.RecordBatch:
        is_gapless = part.rows["is_gapless"].to_numpy(zero_copy_only=False)
        is_kept = part.is_kept.repeat(part.counts.joint_count)
        return part.rows.select(_SPAN_COLUMNS).filter(is_kept & is_gapless)

    empty = pa.record_batch({name: np.empty(0, np.uint16) for name in _SPAN_COLUMNS})
    chunks = scratch_sql.query(
        snapshot.scratch_folder, "FROM stream ORDER BY ALL", map(kept, parts)
    )
    by_batch = _by_batch(chunks)
    number, rows = next(by_batch, (None, empty))
    for batch in snapshot.batches:
        columns = rows if number == batch else empty
        yield batch, Spans._make(columns[name].to_numpy() for name in Spans._fields)
        if number == batch:
            number, rows = next(by_batch, (None, empty))


def spans_lines(export: Export) -> Iterator[bytes]:
    """Write each sentence pair with the spans of its kept phrase pairs, as in `0-1:2-4`."""
    snapshot = export.snapshot
    parts = export.count_entries(entries(snapshot, export.selection, span_columns))
    for batch, (pair, *ends) in kept_spans(snapshot, parts):
        items = join_columns(*zip(map(format_floats, ends), "-:- ", strict=True))
        text = snapshot.sentences(batch)
        yield _lines(export, batch, text, items, pair.searchsorted(np.arange(len(text.source) + 1)))


def _by_batch(chunks: Iterable[pa.RecordBatch]) -> Iterator[tuple[int | None, pa.RecordBatch]]:
    """Regroup rows that are sorted by batch, and yield each batch's number with its rows."""

    def slices() -> Iterator[pa.RecordBatch]:
        for chunk in chunks:
            first = run_offsets(chunk["batch"].to_numpy())
            yield from map(chunk.slice, first[:-1], np.diff(first))

    for batch, group in groupby(slices(), lambda rows: rows["batch"][0].as_py()):
        yield batch, pa.concat_batches(list(group))


def _lines(export: Export, batch: int, text: Text, items: Strings, first: Ints) -> bytes:
    """Format a line for each pair, with its source, its target, its items and any origin.

    Pair p has `items[first[p] : first[p + 1]]`, each of which ends in a space.
    """
    cells = Strings(items.data, items.first[first]).arrow().to_pylist()
    source, target = table_forms(export.snapshot.settings)
    origins = _origins(export.snapshot, batch) if export.selection.origins else [""] * len(cells)
    rows = zip(text.source, text.target, cells, origins, strict=True)
    return "".join(
        f"{source(s)}\t{target(t)}\t{cell[:-1]}{end}\n" for s, t, cell, end in rows
    ).encode()


def _origins(snapshot: Snapshot, number: int) -> list[str]:
    """Return each of a batch's pairs' file and line, as two more cells."""
    batch = snapshot.batches[number]
    names = [(re.sub(r"[\t\r\n]", " ", part.file), part.pairs) for part in batch.slices]
    files = (name for name, pairs in names for _ in range(pairs))
    lines = reading.lines(snapshot.store, batch)
    return [f"\t{file}\t{line}" for file, line in zip(files, lines, strict=True)]
