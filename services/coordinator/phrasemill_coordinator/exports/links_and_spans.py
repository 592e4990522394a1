"""Writes each sentence pair with its word links, or with its phrase pairs' spans."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from phrasemill.batch.columns import Candidates, Spans
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Ints, run_offsets
from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.strings import Strings, join_columns
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.table import scratch_sql
from phrasemill.table.entries import Entries, entries
from phrasemill.text.sentences import table_form
from phrasemill_coordinator.exports.export import Export

_PLACE = ["batch", *Spans._fields]


def links_lines(export: Export) -> Iterator[bytes]:
    for batch in export.batches:
        text, links = batches.aligned(export.store, batch)
        items = join_columns((format_floats(links.source), "-"), (format_floats(links.target), " "))
        yield _lines(export.store, text, items, links.first)


def places(batch: int, candidates: Candidates) -> dict[str, Any]:
    """What `kept_spans` needs to know of each occurrence."""
    size = len(candidates.source_id)
    is_whole = candidates.is_gapless()
    return {"batch": np.full(size, batch), **candidates.spans._asdict(), "is_whole": is_whole}


def kept_spans(
    store: Transaction, numbers: list[int], parts: Iterable[Entries]
) -> Iterator[tuple[int, Spans]]:
    """Each batch, with the occurrences in it of the kept entries that have no gaps."""

    def kept(part: Entries) -> pa.RecordBatch:
        is_whole = part.rows["is_whole"].to_numpy(zero_copy_only=False)
        return part.rows.select(_PLACE).filter(
            part.is_kept.repeat(part.counts.joint_count) & is_whole
        )

    nothing = pa.record_batch({name: np.empty(0, np.uint16) for name in _PLACE})
    by_batch = _by_batch(
        scratch_sql.query(store.folder, "FROM stream ORDER BY ALL", map(kept, parts))
    )
    number, rows = next(by_batch, (None, nothing))
    for batch in numbers:
        columns = (rows if number == batch else nothing).columns[1:]
        yield batch, Spans._make(column.to_numpy() for column in columns)
        if number == batch:
            number, rows = next(by_batch, (None, nothing))


def spans_lines(export: Export) -> Iterator[bytes]:
    store, parts = export.store, export.counting(entries(export.store, export.selection, places))
    for batch, (pair, *ends) in kept_spans(store, export.batches, parts):
        items = join_columns(*zip(map(format_floats, ends), "-:- ", strict=True))
        text = batches.sentences(store, batch)
        yield _lines(store, text, items, pair.searchsorted(np.arange(len(text.source) + 1)))


def _by_batch(chunks: Iterable[pa.RecordBatch]) -> Iterator[tuple[int | None, pa.RecordBatch]]:
    def pieces() -> Iterator[pa.RecordBatch]:
        for chunk in chunks:
            first = run_offsets(chunk["batch"].to_numpy())
            yield from map(chunk.slice, first[:-1], np.diff(first))

    for batch, group in groupby(pieces(), lambda piece: piece["batch"][0].as_py()):
        yield batch, pa.concat_batches(list(group))


def _lines(store: Transaction, text: Text, items: Strings, first: Ints) -> bytes:
    """Pair p has `items[first[p] : first[p + 1]]`, each of which ends in a space."""
    tokenized = stored_settings(store).tokenized
    cells = Strings(items.data, items.first[first]).arrow().to_pylist()
    spell = partial(table_form, tokenized=tokenized)
    rows = zip(text.source, text.target, cells, strict=True)
    return "".join(f"{spell(s)}\t{spell(t)}\t{cell[:-1]}\n" for s, t, cell in rows).encode()
