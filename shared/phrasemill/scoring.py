"""The filter model, and the score that it gives an entry from the sums in the table."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from phrasemill.arrays import Doubles, Ints
from phrasemill.networks.layers import Network, logistic

# An occurrence's probability in fixed point, so that sums are exact.
SCORE_UNIT = 10_000

# Scores are rounded to the digits that users see, so a threshold tests the number that is shown.
SCORE_DIGITS = 4


class Evidence(NamedTuple):
    """The table's sums for some entries."""

    together: Ints  # The entry's count.
    score_sum: Ints
    source_count: Ints
    target_count: Ints


class FilterModel(BaseModel):
    """Only numbers, so it holds no text of the data that it was fitted on."""

    occurrence: Network
    syntax_weights: dict[str, float]  # What labels and head words add to an occurrence's log odds.
    syntax_bias: float
    entry_weights: list[float]  # One for each of `entry_features`.
    entry_bias: float
    threshold: float

    def entry_scores(self, evidence: Evidence) -> Doubles:
        odds = np.full(len(evidence.together), self.entry_bias)
        for weight, feature in zip(self.entry_weights, entry_features(evidence), strict=True):
            odds += weight * feature
        return logistic(odds).round(SCORE_DIGITS)


@cache
def built_in_model() -> FilterModel:
    return FilterModel.model_validate_json((files("phrasemill") / "filter_model.json").read_bytes())


def entry_features(evidence: Evidence) -> list[Doubles]:
    """The occurrences' own odds, how far the entry is repeated, and both conditional
    probabilities. Every term levels off, so a larger corpus than the fitted one does no harm."""
    count = evidence.together.astype(np.float64)
    mean = (evidence.score_sum / count + 1) / (SCORE_UNIT + 2)
    odds, repeated = np.log(mean / (1 - mean)), 1 - count**-0.5
    return [
        odds,
        repeated,
        odds * repeated,
        np.sqrt(count / evidence.source_count),
        np.sqrt(count / evidence.target_count),
        repeated * np.sqrt(count / evidence.source_count),
        repeated * np.sqrt(count / evidence.target_count),
    ]
