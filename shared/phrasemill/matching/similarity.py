"""The similarity of two sentences, as translation memories measure it, and their differences.

It is 1 less their edit distance, as a share of the longer one. The units are tokens, whatever
their case. In Chinese and Japanese they are characters, so that segmentation does not matter.
"""

import re
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from phrasemill.text.folding import Folding
from phrasemill.text.sentences import JOINER, as_written, tokens_of

# Of two sentences that differ only in case or spacing.
ALMOST_EXACT = 0.99

_HAN_AND_KANA = "\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
_UNIT = re.compile(f"[{_HAN_AND_KANA}]|[^ {JOINER}{_HAN_AND_KANA}]+")


def units(sentence: str, folding: Folding) -> list[str]:
    """Return the units of a tokenized sentence."""
    return _UNIT.findall(folding.fold(sentence))


def units_by_sentence(sentences: Sequence[str], folding: Folding) -> list[list[str]]:
    return list(map(_UNIT.findall, folding.fold("\n".join(sentences)).split("\n")))


def similarity(sentence: str, other: str, folding: Folding) -> float:
    """Return the similarity of two tokenized sentences. Only the same text has 1."""
    if as_written(sentence) == as_written(other):
        return 1.0
    share = Levenshtein.normalized_similarity(units(sentence, folding), units(other, folding))
    return min(round(share, 4), ALMOST_EXACT)


def differing_tokens(sentence: str, other: str, folding: Folding) -> tuple[list[int], list[int]]:
    """Return the positions of the tokens that differ, in each of two tokenized sentences."""
    sides = [units_by_sentence(tokens_of(text), folding) for text in (sentence, other)]
    tokens = [[k for k, token in enumerate(side) for _ in token] for side in sides]
    own, others = ([unit for token in side for unit in token] for side in sides)
    edits = Levenshtein.editops(own, others)
    return (
        sorted({tokens[0][edit.src_pos] for edit in edits if edit.tag != "insert"}),
        sorted({tokens[1][edit.dest_pos] for edit in edits if edit.tag != "delete"}),
    )
