"""Entries whose occurrences have been given their text, inner links and lexical weights."""

from collections.abc import Iterator
from typing import Any

import pyarrow.compute as pc

from phrasemill.columns import Candidates
from phrasemill.formats.moses import BARS, escape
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
from phrasemill_coordinator.table.strings import excerpts, joined


def described_entries(
    store: Transaction, selection: Selection, *, written: bool
) -> Iterator[Entries]:
    """In Moses's order, which is that of whole lines.

    Rows have `key`, which is how the line starts, and for each side `_links`, `_weight` and, if
    asked for, `_written`.
    """
    return entries(store, selection, _Describer(store, selection, written=written), "key")


class _Describer:
    def __init__(self, store: Transaction, selection: Selection, *, written: bool) -> None:
        self._store, self._written = store, written
        self._tokenized = stored_settings(store).tokenized
        numbers = batches.searchable(store, selection.corpora)
        every = (batches.aligned(store, batch) for batch in numbers)
        self._lexicon = Lexicon(LinkedWords.of(*self._tokens(one), one.links) for one in every)

    def __call__(self, batch: int, candidates: Candidates) -> dict[str, Any]:
        aligned, spans = batches.aligned(self._store, batch), candidates.spans
        (text, links), tokens = aligned, self._tokens(aligned)
        words = LinkedWords.of(*tokens, links)
        sides = (
            LinkedSide.of(words.source_token, links.target, len(words.source)),
            LinkedSide.of(words.target_token, links.source, len(words.target)),
        )
        windows = (
            Windows(*spans.source_tokens(tokens[0].first), spans.target_start, spans.target_end),
            Windows(*spans.target_tokens(tokens[1].first), spans.source_start, spans.source_end),
        )
        probabilities = self._lexicon.probabilities(words)
        phrases = (excerpts(tokens[k], windows[k].start, windows[k].end) for k in (0, 1))
        columns = {"key": joined(*((phrase, BARS) for phrase in phrases)).arrow()}
        for k, (name, sentences) in enumerate((("source", text.source), ("target", text.target))):
            columns[f"{name}_links"] = inner_links.encode(sides[k], windows[k]).arrow()
            columns[f"{name}_weight"] = lexical.weights(sides[k], probabilities[k], windows[k])
            if self._written:
                cut = excerpts(Tokens.of(sentences), windows[k].start, windows[k].end)
                columns[f"{name}_written"] = pc.replace_substring(cut.arrow(), JOINT, "")
        return columns

    def _tokens(self, aligned: batches.Aligned) -> tuple[Tokens, Tokens]:
        def spell(cut: str) -> str:
            return escape(keyed(cut, tokenized=self._tokenized))

        return Tokens.of(aligned.text.source, spell), Tokens.of(aligned.text.target, spell)
