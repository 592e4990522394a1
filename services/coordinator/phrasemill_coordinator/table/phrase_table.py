"""The table itself: in Moses's format for decoders, and tab-separated for people."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.arrays import Ints
from phrasemill.columns import Candidates
from phrasemill.formats.moses import escape
from phrasemill.formats.spreadsheet import FORMULA_START, GUARD
from phrasemill.selection import Selection
from phrasemill.text.sentences import JOINT, keyed
from phrasemill.text.tokens import Tokens
from phrasemill_coordinator.store import batches
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.workspace import stored_settings
from phrasemill_coordinator.table import inner_links, lexical
from phrasemill_coordinator.table.entries import Entries, entries
from phrasemill_coordinator.table.inner_links import LinkedSide, Windows
from phrasemill_coordinator.table.lexical import Lexicon, LinkedWords
from phrasemill_coordinator.table.numbers import general
from phrasemill_coordinator.table.strings import Strings, as_bytes, excerpts, joined, most_frequent

BARS = " ||| "
TSV_HEADER = (
    b"source\ttarget\tcount\tscore\t"
    b"p(source|target)\tlex(source|target)\tp(target|source)\tlex(target|source)\n"
)


class _Describer:
    """Gives occurrences their text, inner links and lexical weights."""

    def __init__(self, store: Transaction, *, written: bool) -> None:
        self._store, self._written = store, written
        self._tokenized = stored_settings(store).tokenized
        every = (batches.aligned(store, batch) for batch in batches.searchable(store))
        self._lexicon = Lexicon(LinkedWords.of(*self._tokens(one), one.links) for one in every)

    def __call__(self, batch: int, candidates: Candidates) -> dict[str, Any]:
        aligned, spans = batches.aligned(self._store, batch), candidates.spans
        source, target = self._tokens(aligned)
        words = LinkedWords.of(source, target, aligned.links)
        source_runs, target_runs = (
            spans.source_tokens(source.first),
            spans.target_tokens(target.first),
        )
        key = joined(excerpts(source, *source_runs), BARS, excerpts(target, *target_runs), BARS)
        columns = {"key": key}
        for name, sentences, side, windows, probabilities in zip(
            ("source", "target"),
            (aligned.text.source, aligned.text.target),
            (
                LinkedSide.of(words.source_token, aligned.links.target, len(words.source)),
                LinkedSide.of(words.target_token, aligned.links.source, len(words.target)),
            ),
            (
                Windows(*source_runs, spans.target_start, spans.target_end),
                Windows(*target_runs, spans.source_start, spans.source_end),
            ),
            self._lexicon.probabilities(words),
            strict=True,
        ):
            columns[f"{name}_links"] = inner_links.encode(side, windows).arrow()
            columns[f"{name}_weight"] = lexical.weights(side, probabilities, windows)
            if self._written:
                cut = excerpts(Tokens.of(sentences), windows.start, windows.end)
                columns[f"{name}_written"] = pc.replace_substring(cut, JOINT, "")
        return columns

    def _tokens(self, aligned: batches.Aligned) -> tuple[Tokens, Tokens]:
        def spell(cut: str) -> str:
            return escape(keyed(cut, tokenized=self._tokenized))

        return Tokens.of(aligned.text.source, spell), Tokens.of(aligned.text.target, spell)


def described_entries(
    store: Transaction, selection: Selection, *, written: bool
) -> Iterator[Entries]:
    """In Moses's order, which is that of whole lines: `key` is how a line starts."""
    return entries(store, selection, _Describer(store, written=written), "key")


def moses_lines(part: Entries) -> bytes:
    which = np.flatnonzero(part.kept)
    scores, shown = _four_scores(part, which)
    links = inner_links.as_text(Strings.of(part.rows["target_links"]), shown).arrow()
    together, _, source_count, target_count = (column[which] for column in part.evidence)
    counts = _between(" ", *map(general, (target_count, source_count, together)))
    key = part.rows["key"].take(shown)
    return as_bytes(joined(key, *_between(" ", *scores), BARS, links, BARS, *counts, " ||| |||\n"))


def tsv_lines(part: Entries) -> bytes:
    which = part.best_first()
    sides = []
    for column in (part.rows["source_written"], part.rows["target_written"]):
        usual = column.take(most_frequent(Strings.of(column), part.first, False)[which])
        sides.append(pc.replace_substring_regex(usual, f"^({FORMULA_START})", rf"{GUARD}\1"))
    count = pa.array(part.evidence.together[which]).cast(pa.large_string())
    cells = (*sides, count, general(part.scores[which]), *_four_scores(part, which)[0])
    return as_bytes(joined(*_between("\t", *cells), "\n"))


def _four_scores(part: Entries, which: Ints) -> tuple[list[pa.Array], Ints]:
    """In Moses's order; and for each entry, a row that has its most frequent inner links."""
    together, _, source_count, target_count = (c[which].astype(np.float32) for c in part.evidence)
    scores = []
    for name, total in (("source", target_count), ("target", source_count)):
        rows = most_frequent(Strings.of(part.rows[f"{name}_links"]), part.first, True)[which]
        scores += [general(together / total), general(part.rows[f"{name}_weight"].to_numpy()[rows])]
    return scores, rows


def _between(separator: str, *columns: pa.Array) -> list[pa.Array | str]:
    return [part for column in columns for part in (separator, column)][1:]
