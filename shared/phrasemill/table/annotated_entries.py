"""Entries whose occurrences have been given their text, inner links and lexical weights."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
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
from phrasemill.settings import Settings
from phrasemill.storage.snapshot import Snapshot
from phrasemill.system.threads import ordered_map
from phrasemill.table import phrase_alignment
from phrasemill.table.entries import Entries, EntrySort
from phrasemill.table.lexical_weights import Lexicon, LinkedWords, weights
from phrasemill.table.phrase_alignment import LinkedSide, Windows
from phrasemill.table.phrase_sides import PhraseSide
from phrasemill.text.folding import table_forms
from phrasemill.text.phrase_ids import NUMBERED_GAPS
from phrasemill.text.sentences import JOINER
from phrasemill.text.tokens import Tokens


def annotated_entries(snapshot: Snapshot, selection: Selection) -> Iterator[Entries]:
    """Yield the entries in Moses's order, which is that of whole lines, with `MosesColumns`."""
    lexicon = Lexicon(ordered_map(partial(link_counts, snapshot), snapshot.batches))
    return annotated_sort(snapshot, selection, lambda: lexicon).partitions()


def annotated_sort(
    snapshot: Snapshot, selection: Selection, lexicon: Callable[[], Lexicon]
) -> EntrySort:
    """Return the sort that gives `annotated_entries`. Only its first pass calls `lexicon`."""
    describe = MosesColumns(snapshot, lexicon, written=True)
    return EntrySort(snapshot, selection, describe, by_key=True, labelled=True)


def link_counts(snapshot: Snapshot, batch: int) -> Counts:
    """Return a batch's part of the lexicon."""
    text, links = snapshot.aligned_text(batch)
    return LinkedWords.of(*_moses_tokens(text, snapshot.settings), links).counts()


@dataclass
class MosesColumns:
    """A `Describe` function that gives occurrences their text, inner links and lexical weights.

    Rows get `key`, which is how the line starts, and for each side `_links`, `_weight` and, if
    asked for, `_written`.
    """

    snapshot: Snapshot
    lexicon: Callable[[], Lexicon]
    written: bool

    def __call__(self, batch: int, candidates: Candidates) -> dict[str, Any]:
        text, links = self.snapshot.aligned_text(batch)
        tokens = _moses_tokens(text, self.snapshot.settings)
        words = LinkedWords.of(*tokens, links)
        ends = (words.source_token, links.target), (words.target_token, links.source)
        ending = RULE_ENDING + BARS if candidates.gaps else BARS
        texts, columns = [], {}
        for k, probabilities in enumerate(self.lexicon().probabilities(words)):
            name, first = SIDES[k], tokens[k].first
            spans = candidates.spans.mirrored() if k else candidates.spans
            windows = Windows(*spans.source_tokens(first), spans.target_start, spans.target_end)
            side = PhraseSide(LinkedSide.of(*ends[k], first[-1]), probabilities, windows)
            if candidates.gaps:
                side = side.as_rules(candidates.spans, candidates.gaps.bounds, k, first)
            texts.append(side.text(tokens[k], (RULE_GAP, RULE_GAP)))
            columns[f"{name}_links"] = phrase_alignment.encode(side.linked, side.windows).arrow()
            columns[f"{name}_weight"] = weights(side.linked, side.probabilities, side.windows)
            if self.written:
                phrases = side.text(Tokens.of(getattr(text, name)), NUMBERED_GAPS)
                columns[f"{name}_written"] = pc.replace_substring(phrases.arrow(), JOINER, "")
        source, target = texts
        key = join_columns((source, ending), (target, ending))
        sort_key = prefix_keys(key, np.diff(source.first) + len(ending))
        return {"key": key.arrow(), SORT_KEY: sort_key, **columns}


def _moses_tokens(text: Text, settings: Settings) -> tuple[Tokens, Tokens]:
    """Return both sides' tokens as a Moses table spells them."""

    source, target = table_forms(settings)
    return (
        Tokens.of(text.source, lambda joined: escape(source(joined))),
        Tokens.of(text.target, lambda joined: escape(target(joined))),
    )
