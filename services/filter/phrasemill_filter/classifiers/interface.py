"""The interface that every classifier has, and its input."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from phrasemill.batch.columns import Alignment, Links, Spans
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.filter_models import FilterModel
from phrasemill_filter.features.words import BatchWords


class FilterBatch(NamedTuple):
    """A batch's words and links, from which a classifier computes features."""

    words: BatchWords
    links: Links
    alignment: Alignment | None = None  # Another tool's table has none.


class Classifier(Protocol):
    """A scorer of phrase pairs' occurrences."""

    @property
    def feature_names(self) -> tuple[str, ...]:
        """Return the features' names."""

    @property
    def feature_groups(self) -> Mapping[str, tuple[str, ...]]:
        """Return the features by heading of an explanation, which shows the first of each."""

    @classmethod
    def features(cls, batch: FilterBatch, spans: Spans) -> Floats:
        """Return the features of each span, (len(feature_names), spans)."""

    def predict(self, columns: Floats) -> Doubles:
        """Return a score from 0 to 1 for each column of features."""

    def refit(self, columns: Floats, right: Bools, weights: Array) -> FilterModel:
        """Return a model that is fitted on these weighted examples."""
