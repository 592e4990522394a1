"""Extracts a batch's spans by the chosen method, and names the phrases in them."""

from functools import partial

import numpy as np

from phrasemill.batch.columns import Alignment, Candidates, Gaps, Spans, Syntax
from phrasemill.batch.rules import MOST_GAPS, SWAPPED, Symbols, is_swapped
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Hashes, Ints, Shorts
from phrasemill.settings import Settings
from phrasemill.text.hashing import phrase_hashes, spelling_hashes, word_hashes
from phrasemill.text.phrase_ids import EXACT_BITS, GAP
from phrasemill.text.sentences import JOINT, folded, keyed
from phrasemill.text.tokens import Tokens
from phrasemill.trees.forest import Forest
from phrasemill_extractor.chunking.pairs import NO_READERS, Readers, chunk_pairs
from phrasemill_extractor.methods import Firsts, find_spans
from phrasemill_extractor.syntax.labels import syntax_of


def extract(
    text: Text, alignment: Alignment, settings: Settings, readers: Readers = NO_READERS
) -> Candidates:
    tokens = Tokens.of(text.source), Tokens.of(text.target)
    firsts = tokens[0].first, tokens[1].first
    spans, gaps, syntax, unparsed = _labelled(text, alignment, firsts, settings, readers)
    (source_id, source_form), (target_id, target_form) = (
        _names(sentences, tokens[side], spans, gaps, side, settings.tokenized)
        for side, sentences in enumerate((text.source, text.target))
    )
    if gaps:
        target_id = target_id & ~SWAPPED | is_swapped(gaps.places)
    return Candidates(spans, source_id, target_id, source_form, target_form, syntax, gaps, unparsed)


def _labelled(
    text: Text, alignment: Alignment, firsts: Firsts, settings: Settings, readers: Readers
) -> tuple[Spans, Gaps | None, Syntax | None, int]:
    if settings.extract.is_chunking:
        how = settings.extract, settings.max_length
        found = chunk_pairs(text, alignment.links, firsts, readers, *how)
        return found.spans, None, found.syntax, found.unparsed
    none, forests = [""] * len(text.source), None
    if text.source_trees or text.target_trees:
        forests = Forest.of(text.source_trees or none), Forest.of(text.target_trees or none)
    spans, gaps, unparsed = find_spans(alignment, firsts, forests, settings)
    syntax = syntax_of(spans, *forests) if forests else None
    if syntax and gaps:  # The head word may be in a gap.
        syntax.source_label[gaps.places > 0] = syntax.target_label[gaps.places > 0] = 0
    return spans, gaps, syntax, unparsed


def _names(
    sentences: list[str], written: Tokens, spans: Spans, gaps: Gaps | None, side: int, exact: bool
) -> tuple[Hashes, Shorts]:
    """The ids, for which see `phrase_ids`, and the forms. Tokenized text has only one form."""
    plain = Tokens.of(sentences, folded)
    words = word_hashes(Tokens.of(sentences, partial(keyed, tokenized=exact)))
    if gaps:
        symbols = Symbols.of(spans, gaps.places, side, written.first)
        plain = symbols.spelt(plain, (folded(GAP),) * MOST_GAPS)
        written = written if exact else symbols.spelt(written, (GAP,) * MOST_GAPS)
        words = np.append(words, np.zeros(MOST_GAPS, np.uint64))[symbols.token]
        starts, ends = symbols.first[:-1], symbols.first[1:] - 1
    else:
        starts, ends = (spans.mirrored() if side else spans).source_tokens(written.first)
    low = np.uint64(EXACT_BITS)
    ids = spelling_hashes(plain, starts, ends) & ~low | phrase_hashes(words, starts, ends) & low
    return ids, np.zeros(len(ids), np.uint16) if exact else _forms(written, starts, ends)


def _forms(written: Tokens, starts: Ints, ends: Ints) -> Shorts:
    """A short hash of each phrase's case and spacing."""
    words = word_hashes(written)
    joined = written.text[written.start[1:] - 1] == ord(JOINT)
    # What follows the last word is no part of the phrase.
    inner = phrase_hashes(words + joined, starts, ends - 1)
    return (inner ^ words[ends]).astype(np.uint16)
