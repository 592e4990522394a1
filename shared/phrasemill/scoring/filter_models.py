"""The three filters' parameters. None holds any text of the data that it was fitted on."""

import hashlib
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, Field, TypeAdapter

from phrasemill.ml.network import Network, logistic
from phrasemill.numeric.arrays import Doubles
from phrasemill.scoring.entry_counts import SCORE_DIGITS, SCORE_UNIT, EntryCounts, entry_features
from phrasemill.settings import FilterKind


class _Filter(BaseModel):
    """The fields that every filter model has. Field names are stored, and are part of `id`."""

    threshold: float
    typical: list[float]  # Each feature's mean in fitting. An explanation compares with it.
    labels: int = 0  # How many of the user's labels it was trained on.

    @property
    def id(self) -> int:
        """Return a hash of the model, which records what a batch was scored by."""
        return int.from_bytes(hashlib.sha256(self.model_dump_json().encode()).digest()[:7])

    @property
    def needs_word_model(self) -> bool:
        """Return whether the filter needs the word model, beside the batch's own alignment."""
        return not isinstance(self, NetworkFilter)

    def entry_scores(self, counts: EntryCounts) -> Doubles:
        """Return each entry's score, which is the mean score of its occurrences."""
        mean: Doubles = counts.score_sum / (counts.joint_count * SCORE_UNIT)
        return mean.round(SCORE_DIGITS)


class Correction(BaseModel):
    """A linear function of the network's log odds and of its features."""

    scale: float = 1
    weights: list[float] = []
    bias: float = 0


class NetworkFilter(_Filter):
    """The default filter: a network scores occurrences, and a logistic model scores entries."""

    kind: Literal[FilterKind.DEFAULT] = FilterKind.DEFAULT
    occurrence: Network
    correction: Correction = Correction()  # What `train filter` has learnt.
    syntax_weights: dict[str, float]  # What labels and head words add to an occurrence's log odds.
    syntax_bias: float
    entry_weights: list[float]  # One for each of `entry_features`.
    entry_bias: float

    def entry_odds(self, counts: EntryCounts) -> Doubles:
        """Return each entry's log odds."""
        odds = np.full(len(counts.joint_count), self.entry_bias)
        for weight, feature in zip(self.entry_weights, entry_features(counts), strict=True):
            odds += weight * feature
        return odds

    def entry_scores(self, counts: EntryCounts) -> Doubles:
        """Return each entry's score, from its occurrences' scores and its counts."""
        return logistic(self.entry_odds(counts)).round(SCORE_DIGITS)


class RegressionFilter(_Filter):
    """The parameters of the linear regression filter."""

    kind: Literal[FilterKind.REGRESSION] = FilterKind.REGRESSION
    weights: list[float]
    bias: float
    length_variance: float


class BayesFilter(_Filter):
    """The parameters of the naive Bayes filter."""

    kind: Literal[FilterKind.NAIVE_BAYES] = FilterKind.NAIVE_BAYES
    prior: float  # Log odds.
    log_ratios: list[list[float]]  # For each feature's bins: log p(bin | right) / p(bin | wrong).


FilterModel = Annotated[NetworkFilter | RegressionFilter | BayesFilter, Field(discriminator="kind")]


def parse_model(data: bytes | dict[str, Any]) -> FilterModel:
    """Validate a model of any kind, given as JSON or as a dictionary."""
    if isinstance(data, bytes):
        return _adapter().validate_json(data)
    return _adapter().validate_python(data)


@cache
def built_in_model(kind: FilterKind = FilterKind.DEFAULT) -> FilterModel:
    """Return the model of this kind that is installed with phrasemill."""
    return parse_model((files("phrasemill.scoring") / f"{kind}.json").read_bytes())


@cache
def _adapter() -> TypeAdapter[FilterModel]:
    return TypeAdapter(FilterModel)
