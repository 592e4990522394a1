"""The training of a segmenter, and of its lexicon."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from phrasemill.ml.crf import Progress
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.text.segmentation.trained import SYMBOLS, WORDS, SegmenterFeatures
from phrasemill.text.tagging.characters import fold
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.model import TaggerModel, TaggerOptions
from phrasemill.text.tagging.states import span_tags, state_names
from phrasemill.text.tagging.training import fit_by_folds
from phrasemill.text.tagging.units import Units

Words = list[str]


def train(
    sentences: Sequence[Words], options: TaggerOptions, epochs: int, progress: Progress
) -> TaggerModel:
    """Train a segmenter on sentences of words, none of which is empty or has a space."""

    def describe(part: Sequence[Words], others: Sequence[Words]) -> tuple[Array, Ints, Ints]:
        units = Units.of(list(map("".join, part)))
        buckets = SegmenterFeatures(options, _lexicon(others, options)).buckets(units)
        sizes = np.array(list(map(len, chain.from_iterable(part))))
        return buckets, np.diff(units.first), span_tags(sizes)

    folded = [line.split() for line in fold("\n".join(map(" ".join, sentences))).split("\n")]
    weights = fit_by_folds(state_names([]), folded, describe, epochs, progress)
    inside = set("".join({word for words in folded for word in words if len(word) > 1}))
    symbols = {character: 1 for character in sorted(inside) if not character.isalnum()}
    return TaggerModel(options, weights, {WORDS: _lexicon(folded, options), SYMBOLS: symbols})


def _lexicon(sentences: Sequence[Words], options: TaggerOptions) -> dict[str, int]:
    """Return the words, each with 1 for a count of up to 3, 2 up to 15, 3 up to 63, or else 4."""
    counts = Counter(chain.from_iterable(sentences))
    if options.features is TaggerFeatures.PAPER and options.is_chinese:
        # The paper leaves out the words that have digits or Latin letters.
        return {w: 1 for w in counts if not any(c.isascii() and c.isalnum() for c in w)}
    return {word: min((count.bit_length() + 1) // 2, 4) for word, count in counts.items()}
