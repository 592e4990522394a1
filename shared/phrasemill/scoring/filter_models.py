"""The three filters' numbers. None holds any text of the data that it was fitted on."""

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
    threshold: float
    typical: list[float]  # Each feature's mean in fitting. An explanation compares with it.
    labels: int = 0  # How many of the user's own it has learnt from.

    @property
    def id(self) -> int:
        """Names the model that a batch was scored by."""
        return int.from_bytes(hashlib.sha256(self.model_dump_json().encode()).digest()[:7])

    @property
    def reads_words(self) -> bool:
        """Whether it needs the word model, beside the batch's own alignment."""
        return not isinstance(self, NetworkFilter)

    def entry_scores(self, evidence: EntryCounts) -> Doubles:
        mean: Doubles = evidence.score_sum / (evidence.joint_count * SCORE_UNIT)
        return mean.round(SCORE_DIGITS)


class Correction(BaseModel):
    """A linear function of the network's log odds and of its features."""

    scale: float = 1
    weights: list[float] = []
    bias: float = 0


class NetworkFilter(_Filter):
    kind: Literal[FilterKind.DEFAULT] = FilterKind.DEFAULT
    occurrence: Network
    correction: Correction = Correction()  # What `train filter` has learnt.
    syntax_weights: dict[str, float]  # What labels and head words add to an occurrence's log odds.
    syntax_bias: float
    entry_weights: list[float]  # One for each of `entry_features`.
    entry_bias: float

    def entry_odds(self, evidence: EntryCounts) -> Doubles:
        odds = np.full(len(evidence.joint_count), self.entry_bias)
        for weight, feature in zip(self.entry_weights, entry_features(evidence), strict=True):
            odds += weight * feature
        return odds

    def entry_scores(self, evidence: EntryCounts) -> Doubles:
        return logistic(self.entry_odds(evidence)).round(SCORE_DIGITS)


class RegressionFilter(_Filter):
    kind: Literal[FilterKind.REGRESSION] = FilterKind.REGRESSION
    weights: list[float]
    bias: float
    length_variance: float


class BayesFilter(_Filter):
    kind: Literal[FilterKind.NAIVE_BAYES] = FilterKind.NAIVE_BAYES
    prior: float  # Log odds.
    log_ratios: list[list[float]]  # For each feature's bins: log p(bin | right) / p(bin | wrong).


FilterModel = Annotated[NetworkFilter | RegressionFilter | BayesFilter, Field(discriminator="kind")]


def model_of(plain: bytes | dict[str, Any]) -> FilterModel:
    read = _adapter().validate_json if isinstance(plain, bytes) else _adapter().validate_python
    return read(plain)  # type: ignore[arg-type]


@cache
def built_in_model(kind: FilterKind = FilterKind.DEFAULT) -> FilterModel:
    return model_of((files("phrasemill.scoring") / f"{kind}.json").read_bytes())


@cache
def _adapter() -> TypeAdapter[FilterModel]:
    return TypeAdapter(FilterModel)
