"""What every classifier is given, and what it can do."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from phrasemill.batch.columns import Alignment, Links, Spans
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.filter_models import FilterModel
from phrasemill_filter.features.words import Words


class Batch(NamedTuple):
    words: Words
    links: Links
    alignment: Alignment | None = None  # Another tool's table comes without.


class Classifier(Protocol):
    @property
    def names(self) -> tuple[str, ...]:
        """Of the features."""

    @property
    def topics(self) -> Mapping[str, tuple[str, ...]]:
        """The features, under the headings of an explanation. The first of each is shown."""

    @classmethod
    def features(cls, batch: Batch, spans: Spans) -> Floats:
        """(len(names), spans)."""

    def predict(self, columns: Floats) -> Doubles:
        """Scores from 0 to 1."""

    def refitted(self, columns: Floats, right: Bools, weights: Array) -> FilterModel: ...
