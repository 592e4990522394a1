"""Extracts a batch's spans by the chosen method, and names the phrases in them."""

from functools import partial

import numpy as np

from phrasemill.arrays import Hashes, Ints, Shorts
from phrasemill.columns import Candidates, Links
from phrasemill.settings import Extraction, Settings
from phrasemill.text.batch import Text
from phrasemill.text.hashing import phrase_hashes, spelling_hashes, word_hashes
from phrasemill.text.phrase_ids import EXACT_BITS
from phrasemill.text.sentences import JOINT, folded, keyed
from phrasemill.text.tokens import Tokens
from phrasemill_extractor.spans import consistent_spans, tight_spans

METHODS = {Extraction.TREE: tight_spans, Extraction.CONSISTENT: consistent_spans}


def extract(text: Text, links: Links, settings: Settings) -> Candidates:
    source, target = Tokens.of(text.source), Tokens.of(text.target)
    spans = METHODS[settings.extract](links, source.first, target.first, settings.max_length)
    source_runs, target_runs = spans.source_tokens(source.first), spans.target_tokens(target.first)
    return Candidates(
        spans,
        _ids(text.source, *source_runs, settings.tokenized),
        _ids(text.target, *target_runs, settings.tokenized),
        _forms(source, *source_runs, settings.tokenized),
        _forms(target, *target_runs, settings.tokenized),
    )


def _ids(sentences: list[str], starts: Ints, ends: Ints, tokenized: bool) -> Hashes:
    """See `phrase_ids`."""
    spelling = spelling_hashes(Tokens.of(sentences, folded), starts, ends)
    keys = Tokens.of(sentences, partial(keyed, tokenized=tokenized))
    exact = phrase_hashes(word_hashes(keys), starts, ends)
    return spelling & ~np.uint64(EXACT_BITS) | exact & np.uint64(EXACT_BITS)


def _forms(written: Tokens, starts: Ints, ends: Ints, tokenized: bool) -> Shorts:
    """A short hash of each phrase's case and spacing. Tokenized text has only one form."""
    if tokenized:
        return np.zeros(len(starts), np.uint16)
    words = word_hashes(written)
    joined = written.text[written.start[1:] - 1] == ord(JOINT)
    # What follows the last word is no part of the phrase.
    inner = phrase_hashes(words + joined, starts, ends - 1)
    return (inner ^ words[ends]).astype(np.uint16)
