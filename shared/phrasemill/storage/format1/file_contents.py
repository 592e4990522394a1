"""The content that each file of format 2 would have, made from the tables of format 1."""

import io

import numpy as np
from isal import igzip_lib, isal_zlib

from phrasemill.batch.columns import Candidates, Gaps, Links, Spans, Syntax
from phrasemill.batch.text import Text
from phrasemill.formats.pairs import UNDERSTOOD_FIELDS, Pair
from phrasemill.numeric.compression import compress_columns
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage.format1.duckdb_file import DuckdbFile
from phrasemill.storage.segments import writing
from phrasemill.storage.store.files import FileKind


def batch_file(old: DuckdbFile, kind: FileKind, batch: int) -> bytes:
    """Return one of a batch's files. Raise `ValueError` if its rows make no sense."""
    rows = f"WHERE batch = {batch}"
    match kind:
        case FileKind.PAIRS:
            columns = ", ".join(Pair._fields[:UNDERSTOOD_FIELDS])
            pairs = old.rows(f"SELECT {columns} FROM pairs {rows} ORDER BY pair")
            return writing.pairs_file([Pair(*row) for row in pairs])
        case FileKind.TOKENS:
            return writing.tokens_file(batch, _tokens(old, rows))
        case FileKind.TEXT:
            return writing.text_file(_tokens(old, rows))
        case FileKind.LINKS:
            scores = old.columns(f"SELECT score FROM pair_scores {rows} ORDER BY pair")["score"]
            links = old.columns(f"SELECT pair, source, target FROM links {rows} ORDER BY ALL")
            first = links["pair"].searchsorted(np.arange(len(scores) + 1))
            return writing.links_file(batch, Links(first, links["source"], links["target"]), scores)
        case FileKind.OCCURRENCES:
            return _occurrences_file(old, batch)
        case FileKind.ALIGNMENT:
            stream, arrays = io.BytesIO(data := old.blob(f"FROM alignments {rows}")), []
            while stream.tell() < len(data):
                arrays.append(np.load(stream))
            return compress_columns(arrays)
        case _:
            return _sum(old, kind.removesuffix("_counts"), f"live AND batch = {batch}").compress()


def layer(old: DuckdbFile, name: str) -> Counts:
    """Return a layer of the word model: its saved sum, with the changes since that was saved."""
    saved = old.blob("FROM word_model WHERE layer = ?", name)
    changes = _sum(old, name, "NOT saved").minus(_sum(old, name, "NOT live"))
    return Counts.from_bytes(saved).plus(changes) if saved else changes


def label_names(old: DuckdbFile) -> list[str]:
    """Return the labels' names, indexed by number. The first is empty, and means no label."""
    return ["", *(name for (name,) in old.rows("SELECT name FROM labels ORDER BY label"))]


def _tokens(old: DuckdbFile, rows: str) -> Text:
    columns = "source, target, coalesce(source_tree, ''), coalesce(target_tree, '')"
    sentences = old.rows(f"SELECT {columns} FROM sentences {rows} ORDER BY pair")
    source, target, *trees = map(list, zip(*sentences, strict=True))
    return Text(source, target, None, *trees)


def _occurrences_file(old: DuckdbFile, batch: int) -> bytes:
    columns = old.columns(f"FROM occurrences WHERE batch = {batch}")
    candidates = Candidates(
        Spans._make(columns[name] for name in Spans._fields),
        **{name: columns[name] for name in writing.ID_COLUMNS},
        syntax=Syntax(label_names(old), *(columns[name] for name in Syntax._fields[1:])),
        gaps=Gaps(columns["gaps"], columns["share"]),
        unparsed=0,
    )
    return writing.occurrences_file(batch, candidates, columns["score"])


def _sum(old: DuckdbFile, name: str, condition: str) -> Counts:
    """Sum the batches' counts in a layer that meet a condition."""
    rows = f"FROM word_counts WHERE layer = '{name}' AND {condition}"
    batches = old.rows(f"SELECT DISTINCT batch {rows} ORDER BY batch")
    blobs = (old.blob(f"{rows} AND batch = ?", batch) for (batch,) in batches)
    try:
        return CountsSum(Counts.from_bytes(isal_zlib.decompress(b)) for b in blobs).total()
    except igzip_lib.IsalError as error:  # type: ignore[misc]
        raise ValueError(f"damaged counts: {error}") from error
