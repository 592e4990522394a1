"""The sentence pairs with their scores for being translations, or only those that pass."""

from collections.abc import Iterator
from typing import Any

from phrasemill.api.selection import Selection
from phrasemill.formats.formula_guard import rows_as_text
from phrasemill.scoring.entry_counts import SCORE_UNIT, TRANSLATION_THRESHOLD
from phrasemill.storage.database import Transaction

_PAIRS = """
    SELECT source, target, score / $2, corpus, file, line
    FROM (FROM pairs WHERE batch = $1) JOIN (FROM pair_scores WHERE batch = $1) USING (pair)
    JOIN inputs USING (input) WHERE score / $2 >= $3 ORDER BY pair
"""


def scored_lines(store: Transaction, numbers: list[int], selection: Selection) -> Iterator[bytes]:
    yield rows_as_text([("source", "target", "score", "corpus", "file", "line")])
    yield from map(rows_as_text, _rows(store, numbers, selection.min_score or 0))


def corpus_lines(store: Transaction, numbers: list[int], selection: Selection) -> Iterator[bytes]:
    """As text it is for programs, so nothing is added."""
    floor = (
        TRANSLATION_THRESHOLD * (not selection.all)
        if selection.min_score is None
        else selection.min_score
    )
    if selection.file_type:
        yield from scored_lines(store, numbers, Selection(min_score=floor))
        return
    for rows in _rows(store, numbers, floor):
        yield "".join(f"{source}\t{target}\n" for source, target, *_ in rows).encode()


def _rows(store: Transaction, numbers: list[int], floor: float) -> Iterator[list[tuple[Any, ...]]]:
    return (store.rows(_PAIRS, batch, SCORE_UNIT, floor) for batch in numbers)
