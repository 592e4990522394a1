"""The writers of sentence pairs with their scores for being translations, or of those that pass."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.formats import stored_unit
from phrasemill.formats.file_types import FileType
from phrasemill.formats.markup.inline_codes import text_of
from phrasemill.formats.pairs import Pair
from phrasemill.formats.writers.rows import Cell, Rows
from phrasemill.formats.writers.tmx import tmx_document, unit_as_given
from phrasemill.scoring.entry_counts import SCORE_UNIT, TRANSLATION_THRESHOLD
from phrasemill.storage.segments import reading
from phrasemill_reducer.exports.export import Export

_COLUMNS: dict[str, type[Cell]] = {"source": str, "target": str}
_MORE_COLUMNS: dict[str, type[Cell]] = {"score": float, "corpus": str, "file": str, "line": int}
_PROPERTIES = [f"x-{name}" for name in _MORE_COLUMNS]
# Some program or other ends a line or a cell at each of these.
_BREAK = re.compile("[\t-\r\x1c-\x1e\x85\u2028\u2029]")


class _ScoredPair(NamedTuple):
    """A pair with its score and its origin."""

    pair: Pair
    score: float
    corpus: str
    file: str

    @property
    def more_cells(self) -> tuple[Cell, ...]:
        return self.score, self.corpus, self.file, self.pair.line


_Blocks = Iterable[list[_ScoredPair]]


def score_rows(export: Export) -> Rows:
    """Write every sentence pair as it was understood, with its score and its origin."""
    blocks = _scored_pairs(export, export.selection.min_score or 0)
    return _as_rows([(p.pair.source, p.pair.target, *p.more_cells) for p in b] for b in blocks)


def passing_pairs(export: Export) -> Rows | Iterator[bytes]:
    """Write the pairs that pass, as they were written. Text is for programs, so has only them."""
    selection, settings = export.selection, export.snapshot.settings
    min_score = selection.min_score
    if min_score is None:
        min_score = 0 if selection.all else TRANSLATION_THRESHOLD
    blocks = _each_message_once(_scored_pairs(export, min_score))

    def unit(scored: _ScoredPair) -> str:
        properties = zip(_PROPERTIES, scored.more_cells, strict=True)
        return unit_as_given(scored.pair, properties, settings.pair)

    def sides(pair: Pair) -> tuple[str, ...]:
        if settings.tokenized:  # Any character but a space may be part of a token.
            return pair.source, pair.target
        return tuple(_BREAK.sub(" ", text).strip(" ") for text in _written_sides(pair))

    if selection.file_type is FileType.TMX:
        return tmx_document(("".join(map(unit, b)) for b in blocks), "sentence", settings.pair)
    if selection.file_type:
        return _as_rows([(*sides(p.pair), *p.more_cells) for p in block] for block in blocks)
    return ("".join("{}\t{}\n".format(*sides(p.pair)) for p in b).encode() for b in blocks)


def _written_sides(pair: Pair) -> list[str]:
    """Return a pair's sides as they were written, with any placeholders that were inline codes."""
    unit = stored_unit.from_text(pair.unit) if pair.unit and "<ph" in pair.unit else None
    if unit is None:
        return list(pair.as_written)
    segments = (variant.find("seg") for variant in unit.findall("tuv"))
    texts = (text_of(segment, with_placeholders=True) for segment in segments)
    return [text or written for text, written in zip(texts, pair.as_written, strict=True)]


def _as_rows(blocks: Iterator[list[tuple[Cell, ...]]]) -> Rows:
    return Rows.of(_COLUMNS | _MORE_COLUMNS, blocks)._replace(segment_type="sentence")


def _scored_pairs(export: Export, min_score: float) -> _Blocks:
    """Yield each batch's pairs that have at least this score."""
    store = export.snapshot.store
    for batch in export.snapshot.batches.values():
        origins = (part for part in batch.slices for _ in range(part.pairs))
        scores = (reading.pair_scores(store, batch) / SCORE_UNIT).tolist()
        rows = zip(reading.pairs(store, batch), scores, origins, strict=True)
        yield [
            _ScoredPair(pair, score, origin.corpus, origin.file)
            for pair, score, origin in rows
            if score >= min_score
        ]


def _each_message_once(blocks: _Blocks) -> _Blocks:
    """Keep only the first of the pairs that the branches of one plural or select message gave.

    Those follow each other, were written alike, and are understood differently.
    """
    message: object = None
    branches: set[tuple[str, str]] = set()
    for block in blocks:
        kept = []
        for scored in block:
            pair = scored.pair
            written = scored.file, pair.line, pair.as_written, pair.unit
            if written != message or (pair.source, pair.target) in branches:
                kept.append(scored)
                message, branches = written, set()
            branches.add((pair.source, pair.target))
        yield kept
