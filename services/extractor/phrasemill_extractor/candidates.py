"""Candidate extraction: a batch's spans by the chosen method, with ids for their phrases."""

import numpy as np

from phrasemill.batch.columns import Alignment, Candidates, Gaps, Spans, Syntax
from phrasemill.batch.consistent import Firsts
from phrasemill.batch.rules import MAX_GAPS, SWAPPED_BIT, Symbols, is_swapped
from phrasemill.batch.span_ids import span_ids
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Shorts
from phrasemill.settings import Settings
from phrasemill.text.hashing import phrase_hashes, word_hashes
from phrasemill.text.phrase_ids import GAP
from phrasemill.text.sentences import JOINER
from phrasemill.text.tokens import Tokens
from phrasemill.trees.forest import Forest
from phrasemill_extractor.chunking.pairs import NO_CHUNKERS, Chunkers, chunk_pairs
from phrasemill_extractor.methods import find_spans
from phrasemill_extractor.syntax.labels import label_spans


def extract(
    text: Text, alignment: Alignment, settings: Settings, chunkers: Chunkers = NO_CHUNKERS
) -> Candidates:
    """Return the candidate phrase pairs of an aligned batch."""
    tokens = Tokens.of(text.source), Tokens.of(text.target)
    firsts = tokens[0].first, tokens[1].first
    spans, gaps, syntax, unparsed = _spans_with_syntax(text, alignment, firsts, settings, chunkers)
    source_id, target_id = (span_ids(text, spans, gaps, side, settings) for side in (0, 1))
    source_form, target_form = (_forms(tokens[k], spans, gaps, k, settings) for k in (0, 1))
    if gaps:
        target_id = target_id & ~SWAPPED_BIT | is_swapped(gaps.bounds)
    return Candidates(spans, source_id, target_id, source_form, target_form, syntax, gaps, unparsed)


def _spans_with_syntax(
    text: Text, alignment: Alignment, firsts: Firsts, settings: Settings, chunkers: Chunkers
) -> tuple[Spans, Gaps | None, Syntax | None, int]:
    """Return the spans, their gaps, their syntax, and the number of pairs that lack a tree."""
    if settings.extract.is_chunking:
        method, max_len = settings.extract, settings.max_length
        chunked = chunk_pairs(text, alignment.links, firsts, chunkers, method, max_len)
        return chunked.spans, None, chunked.syntax, chunked.unparsed
    forests = None
    if text.source_trees or text.target_trees:
        empty = [""] * len(text.source)
        forests = Forest.of(text.source_trees or empty), Forest.of(text.target_trees or empty)
    spans, gaps, unparsed = find_spans(alignment, firsts, forests, settings)
    syntax = label_spans(spans, *forests) if forests else None
    if syntax and gaps:  # The head word may be in a gap.
        syntax.source_label[gaps.bounds > 0] = syntax.target_label[gaps.bounds > 0] = 0
    return spans, gaps, syntax, unparsed


def _forms(
    written: Tokens, spans: Spans, gaps: Gaps | None, side: int, settings: Settings
) -> Shorts:
    """Return a short hash of the case and spacing of each span's phrase on one side.

    Where the input came tokenized, a phrase has only one form.
    """
    if settings.tokenized:
        return np.zeros(len(spans.pair), np.uint16)
    if gaps:
        symbols = Symbols.of(spans, gaps.bounds, side, written.first)
        written = symbols.to_tokens(written, (GAP,) * MAX_GAPS)
        starts, ends = symbols.first[:-1], symbols.first[1:] - 1
    else:
        starts, ends = (spans.mirrored() if side else spans).source_tokens(written.first)
    words = word_hashes(written)
    is_attached = written.text[written.start[1:] - 1] == ord(JOINER)
    # What follows the last word is no part of the phrase.
    inner = phrase_hashes(words + is_attached, starts, ends - 1)
    return (inner ^ words[ends]).astype(np.uint16)
