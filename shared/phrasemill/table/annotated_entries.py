"""Entries whose occurrences have been given their text, inner links and lexical weights."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow.compute as pc

from phrasemill.api.selection import Selection
from phrasemill.batch.columns import Candidates
from phrasemill.batch.text import Text
from phrasemill.formats.moses_escaping import BARS, RULE_ENDING, RULE_GAP, escape
from phrasemill.languages import SIDES
from phrasemill.numeric.external_sort import SORT_KEY
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.numeric.string_sort import prefix_keys
from phrasemill.numeric.strings import join_columns
from phrasemill.storage import batches
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.system.threads import ordered_map
from phrasemill.table import phrase_alignment
from phrasemill.table.entries import Entries, entries
from phrasemill.table.lexical_weights import Lexicon, LinkedWords, weights
from phrasemill.table.phrase_alignment import LinkedSide, Windows
from phrasemill.table.phrase_sides import PhraseSide
from phrasemill.text.phrase_ids import NUMBERED_GAPS
from phrasemill.text.sentences import JOINER, table_form
from phrasemill.text.tokens import Tokens


def annotated_entries(
    store: Transaction, selection: Selection, *, written: bool
) -> Iterator[Entries]:
    """Yield the entries in Moses's order, which is that of whole lines.

    Rows have `key`, which is how the line starts, and for each side `_links`, `_weight` and, if
    asked for, `_written`.
    """
    describe = _MosesColumns(store, selection, written=written)
    return entries(store, selection, describe, by_key=True, labelled=written)


class _MosesColumns:
    """A `Describe` function that gives occurrences their text, inner links and lexical weights."""

    def __init__(self, store: Transaction, selection: Selection, *, written: bool) -> None:
        self._store, self._written = store, written
        self._tokenized = stored_settings(store).tokenized
        numbers = batches.searchable(store, selection.corpora)
        self._lexicon = Lexicon(ordered_map(self._link_counts, numbers))

    def __call__(self, batch: int, candidates: Candidates) -> dict[str, Any]:
        text, links = batches.aligned_text(self._store, batch)
        tokens = self._tokens(text)
        words = LinkedWords.of(*tokens, links)
        ends = (words.source_token, links.target), (words.target_token, links.source)
        ending = RULE_ENDING + BARS if candidates.gaps else BARS
        texts, columns = [], {}
        for k, probabilities in enumerate(self._lexicon.probabilities(words)):
            name, first = SIDES[k], tokens[k].first
            spans = candidates.spans.mirrored() if k else candidates.spans
            windows = Windows(*spans.source_tokens(first), spans.target_start, spans.target_end)
            side = PhraseSide(LinkedSide.of(*ends[k], first[-1]), probabilities, windows)
            if candidates.gaps:
                side = side.as_rules(candidates.spans, candidates.gaps.bounds, k, first)
            texts.append(side.text(tokens[k], (RULE_GAP, RULE_GAP)))
            columns[f"{name}_links"] = phrase_alignment.encode(side.linked, side.windows).arrow()
            columns[f"{name}_weight"] = weights(side.linked, side.probabilities, side.windows)
            if self._written:
                phrases = side.text(Tokens.of(getattr(text, name)), NUMBERED_GAPS)
                columns[f"{name}_written"] = pc.replace_substring(phrases.arrow(), JOINER, "")
        source, target = texts
        key = join_columns((source, ending), (target, ending))
        sort_key = prefix_keys(key, np.diff(source.first) + len(ending))
        return {"key": key.arrow(), SORT_KEY: sort_key, **columns}

    def _link_counts(self, batch: int) -> Counts:
        text, links = batches.aligned_text(self._store, batch)
        return LinkedWords.of(*self._tokens(text), links).counts()

    def _tokens(self, text: Text) -> tuple[Tokens, Tokens]:
        """Return both sides' tokens as a Moses table spells them."""

        def to_moses(sentence: str) -> str:
            return escape(table_form(sentence, tokenized=self._tokenized))

        return Tokens.of(text.source, to_moses), Tokens.of(text.target, to_moses)
