"""The fitting of a tagger whose features use lists that are made from its own training data."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from phrasemill.ml import crf
from phrasemill.ml.crf_weights import CrfWeights
from phrasemill.numeric.arrays import Array, Ints, offsets

T = TypeVar("T")

# A list of the training words is always right in training, and a tagger that learns so finds few
# new words. So each of these parts of the data gets the lists of the others.
FOLDS = 10

# Given some sentences, and the others: the former's features, their sizes and their true states.
Describe = Callable[[Sequence[T], Sequence[T]], tuple[Array, Ints, Ints]]


def fit_by_folds(
    names: list[str],
    sentences: Sequence[T],
    describe: Describe[T],
    epochs: int,
    progress: crf.Progress,
) -> CrfWeights:
    """Fit a CRF with these states. Each fold is consecutive text, so it has words of its own."""
    bounds = sorted({k * len(sentences) // FOLDS for k in range(FOLDS + 1)})
    folds = (
        describe(sentences[start:stop], [*sentences[:start], *sentences[stop:]])
        for start, stop in pairwise(bounds)
    )
    buckets, sizes, states = map(np.concatenate, zip(*folds, strict=True))
    return crf.fit(names, buckets, offsets(sizes), states, epochs, progress)
