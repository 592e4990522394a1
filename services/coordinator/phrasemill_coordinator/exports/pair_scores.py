"""The writers of sentence pairs with their scores for being translations, or of those that pass."""

from collections.abc import Iterator
from typing import Any

from phrasemill.formats.writers.rows import Cell, Rows
from phrasemill.scoring.entry_counts import SCORE_UNIT, TRANSLATION_THRESHOLD
from phrasemill_coordinator.exports.export import Export

_PAIRS = """
    SELECT source, target, score / $2, corpus, file, line
    FROM (FROM pairs WHERE batch = $1) JOIN (FROM pair_scores WHERE batch = $1) USING (pair)
    JOIN inputs USING (input) WHERE score / $2 >= $3 ORDER BY pair
"""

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
    """Return each batch's rows of the pairs that have at least this score."""
    return (export.store.rows(_PAIRS, batch, SCORE_UNIT, min_score) for batch in export.batches)
