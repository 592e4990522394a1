"""The features that the link classifier sees of each candidate link, when there is no encoder."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Floats, Ints
from phrasemill_aligner.grid import Grid, Posteriors
from phrasemill_aligner.link_classifier.compounds import PART_FEATURES
from phrasemill_aligner.link_classifier.context import CONTEXT_FEATURES, write_context
from phrasemill_aligner.link_classifier.word_features import WORD_FEATURES

SIDE_FEATURES = (
    "posterior",
    "log_posterior",
    "lexical",
    "association",  # The root of the share of the word's occurrences that have this partner.
    *PART_FEATURES,
    *WORD_FEATURES,
)
FEATURES = (
    *CONTEXT_FEATURES,
    *(f"{side}_{name}" for side in ("source", "target") for name in SIDE_FEATURES),
    *("agreement", "count", "spelling"),
)

# These keep logarithms and ratios in the range that was fitted.
_MIN_POSTERIOR, _MIN_LEXICAL, _MAX_COUNT, _MAX_ASSOCIATION = 1e-3, 1e-4, 50, 1.5


class LinkWords(NamedTuple):
    """The word on one side of each link, with its probabilities given the other word."""

    token: Ints
    posterior: Floats  # The probability that this word came from the other.
    lexical: Floats  # p(this word | the other).


class SideFeatures(NamedTuple):
    """Holds the features that the word model gives one side's tokens and their parts."""

    occurrences: Floats  # (tokens)
    by_token: Floats  # (len(WORD_FEATURES), tokens)
    by_link: Floats  # (len(PART_FEATURES), links)


def link_features(
    posteriors: Posteriors,
    grid: Grid,
    words: tuple[LinkWords, LinkWords],
    sides: list[SideFeatures],
    count: Floats,
    spelling: Floats,
) -> Floats:
    """Return the features of links that are in order of pair, with shape (len(FEATURES), links).

    `count` is the model's count for each link's two words, and `spelling` is their similarity.
    """
    source, target = words
    out = np.empty((len(FEATURES), len(count)), np.float32)
    write_context(posteriors, grid, source.token, target.token, out)
    for k, (own, side) in enumerate(zip(words, sides, strict=True)):
        rows = out[len(CONTEXT_FEATURES) + k * len(SIDE_FEATURES) :][: len(SIDE_FEATURES)]
        rows[0], rows[1] = own.posterior, np.log(own.posterior + _MIN_POSTERIOR)
        rows[2] = np.log(own.lexical + _MIN_LEXICAL)
        rows[3] = np.sqrt((count / (side.occurrences + 1)[own.token]).clip(max=_MAX_ASSOCIATION))
        rows[4 : -len(WORD_FEATURES)] = side.by_link
        side.by_token.take(own.token, axis=1, out=rows[-len(WORD_FEATURES) :], mode="clip")
    out[-3] = np.sqrt(source.posterior * target.posterior)
    out[-2], out[-1] = np.log1p(count.clip(max=_MAX_COUNT)), spelling
    return out
