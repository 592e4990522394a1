"""The exports that have a line for each line of input: links, spans and rejects."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from phrasemill.batch.columns import Candidates, Spans
from phrasemill.batch.text import Text
from phrasemill.formats.formula_guard import guarded
from phrasemill.numeric.arrays import Ints, runs
from phrasemill.numeric.number_format import general
from phrasemill.numeric.strings import Strings, joined
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.table import scratch_sql
from phrasemill.table.entries import Entries
from phrasemill.text.sentences import keyed
from phrasemill_coordinator.catalog.database_file import stored_settings

_PLACE = ["batch", *Spans._fields]


def links_lines(store: Transaction, numbers: list[int]) -> Iterator[bytes]:
    for batch in numbers:
        text, links = batches.aligned(store, batch)
        items = joined((general(links.source), "-"), (general(links.target), " "))
        yield _lines(store, text, items, links.first)


def places(batch: int, candidates: Candidates) -> dict[str, Any]:
    """What `kept_spans` needs to know of each occurrence."""
    size = len(candidates.source_id)
    is_whole = candidates.is_whole()
    return {"batch": np.full(size, batch), **candidates.spans._asdict(), "is_whole": is_whole}


def kept_spans(
    store: Transaction, numbers: list[int], parts: Iterable[Entries]
) -> Iterator[tuple[int, Spans]]:
    """Each batch, with the occurrences in it of the kept entries that have no gaps."""

    def kept(part: Entries) -> pa.RecordBatch:
        is_whole = part.rows["is_whole"].to_numpy(zero_copy_only=False)
        return part.rows.select(_PLACE).filter(part.kept.repeat(part.counts.joint_count) & is_whole)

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


def spans_lines(store: Transaction, kept: Iterable[tuple[int, Spans]]) -> Iterator[bytes]:
    for batch, (pair, *ends) in kept:
        items = joined(*zip(map(general, ends), "-:- ", strict=True))
        text = batches.sentences(store, batch)
        yield _lines(store, text, items, pair.searchsorted(np.arange(len(text.source) + 1)))


def rejects_lines(store: Transaction, corpora: Sequence[str]) -> Iterator[bytes]:
    """File, line and reason, and then the line's own columns."""
    sql = """
        SELECT rejects.file, line, reason, text FROM rejects JOIN inputs USING (input)
        WHERE admitted AND (len($1::VARCHAR[]) = 0 OR corpus IN $1::VARCHAR[])
        ORDER BY input, rejects.rowid
    """
    for file, line, reason, text in store.stream(sql, list(corpora)):
        cells = [" ".join(file.split()), str(line), reason, *text.split("\t")]
        yield ("\t".join(map(guarded, cells)) + "\n").encode()


def _by_batch(chunks: Iterable[pa.RecordBatch]) -> Iterator[tuple[int | None, pa.RecordBatch]]:
    def pieces() -> Iterator[pa.RecordBatch]:
        for chunk in chunks:
            first = runs(chunk["batch"].to_numpy())
            yield from map(chunk.slice, first[:-1], np.diff(first))

    for batch, group in groupby(pieces(), lambda piece: piece["batch"][0].as_py()):
        yield batch, pa.concat_batches(list(group))


def _lines(store: Transaction, text: Text, items: Strings, first: Ints) -> bytes:
    """Pair p has `items[first[p] : first[p + 1]]`, each of which ends in a space."""
    tokenized = stored_settings(store).tokenized
    cells = Strings(items.data, items.first[first]).arrow().to_pylist()
    return "".join(
        f"{keyed(source, tokenized=tokenized)}\t{keyed(target, tokenized=tokenized)}\t{cell[:-1]}\n"
        for source, target, cell in zip(text.source, text.target, cells, strict=True)
    ).encode()
