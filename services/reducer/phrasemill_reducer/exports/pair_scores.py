"""The writers of sentence pairs with their scores for being translations, or of those that pass."""

from collections.abc import Iterator
from typing import Any

from phrasemill.formats.writers.rows import Cell, Rows
from phrasemill.scoring.entry_counts import SCORE_UNIT, TRANSLATION_THRESHOLD
from phrasemill.storage.segments import reading
from phrasemill_reducer.exports.export import Export

_COLUMNS: dict[str, type[Cell]] = {"source": str, "target": str, "score": float}
_ORIGIN_COLUMNS: dict[str, type[Cell]] = {"corpus": str, "file": str, "line": int}


def score_rows(export: Export) -> Rows:
    """Write every sentence pair with its score and its origin."""
    return _as_rows(_pairs(export, export.selection.min_score or 0))


def passing_pairs(export: Export) -> Rows | Iterator[bytes]:
    """Write the pairs that pass. As text they are for programs, so nothing is added."""
    min_score = export.selection.min_score
    if min_score is None:
        min_score = 0 if export.selection.all else TRANSLATION_THRESHOLD
    blocks = _pairs(export, min_score)
    if export.selection.file_type:
        return _as_rows(blocks)
    return ("".join(f"{s}\t{t}\n" for s, t, *_ in block).encode() for block in blocks)


def _as_rows(blocks: Iterator[list[tuple[Any, ...]]]) -> Rows:
    return Rows.of(_COLUMNS | _ORIGIN_COLUMNS, blocks)._replace(segment_type="sentence")


def _pairs(export: Export, min_score: float) -> Iterator[list[tuple[Any, ...]]]:
    """Yield each batch's rows of the pairs that have at least this score."""
    store = export.snapshot.store
    for batch in export.snapshot.batches.values():
        origins = (part for part in batch.slices for _ in range(part.pairs))
        scores = (reading.pair_scores(store, batch) / SCORE_UNIT).tolist()
        yield [
            (pair.source, pair.target, score, origin.corpus, origin.file, pair.line)
            for pair, score, origin in zip(
                reading.pairs(store, batch), scores, origins, strict=True
            )
            if score >= min_score
        ]
