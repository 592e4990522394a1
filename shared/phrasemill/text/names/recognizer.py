"""Finds names by tagging each character, or each word where a script has spaces."""

from collections.abc import Sequence

import numpy as np

from phrasemill.ml.crf import Crf
from phrasemill.text.names.features import NameFeatures
from phrasemill.text.names.spans import Name
from phrasemill.text.tagging.model import TaggerModel
from phrasemill.text.tagging.states import decode, starts_span, types_of
from phrasemill.text.tagging.units import Units, in_groups


class NameRecognizer:
    """A trained tagger of names. Threads may share it."""

    def __init__(self, model: TaggerModel) -> None:
        self._crf, self._features = Crf(model.weights), NameFeatures(model.options, model.lists)
        self._types = types_of(model.weights.names)

    def find(self, sentences: Sequence[str]) -> list[list[Name]]:
        """Return each sentence's names, in order, by their characters."""
        return [names for group in in_groups(sentences) for names in self._find(group)]

    def _find(self, sentences: Sequence[str]) -> list[list[Name]]:
        units = Units.of(sentences, has_words=True)
        emissions, free = self._crf.emissions(self._features.buckets(units)), np.False_
        states = decode(emissions, self._crf.transitions, units.first, free, free)
        bounds = np.append(np.flatnonzero(starts_span(states)), units.size)
        is_name = states[bounds[:-1]] < 4 * len(self._types)
        first, last = bounds[:-1][is_name], bounds[1:][is_name] - 1
        spans = zip(units.character_spans(first, last), states[first].tolist(), strict=True)
        names: list[list[Name]] = [[] for _ in sentences]
        for (k, start, end), state in spans:
            names[k].append(Name(start, end, self._types[state // 4]))
        return names
