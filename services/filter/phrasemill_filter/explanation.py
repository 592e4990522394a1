"""Why an entry has its score."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array
from phrasemill.scoring.entry_counts import SCORE_DIGITS, SCORE_UNIT
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.scoring.samples import Sample
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.samples import batch_of_cases
from phrasemill_filter.scoring import plain_scores, score, with_syntax


class Reason(NamedTuple):
    """The effects of an entry's reasons add up to its score."""

    name: str
    value: float | None
    effect: float


def explain(cases: Sample, model: FilterModel) -> list[list[Reason]]:
    """For each entry. The features are those of its occurrences among the cases, averaged."""
    entries = len(cases.entry_counts.joint_count)

    def mean(values: Array) -> Array:
        return np.bincount(cases.entry, values, entries) / np.bincount(cases.entry, None, entries)

    steps = [(n, v if v is None else mean(v), mean(e)) for n, v, e in _of_occurrences(cases, model)]
    own = cases.entry_counts.score_sum / (cases.entry_counts.joint_count * SCORE_UNIT)
    steps.append(("Its other occurrences", None, own - sum(effect for *_, effect in steps)))
    if isinstance(model, NetworkFilter):
        steps += _of_corpus(cases, model, own)
    return [
        [
            Reason(name, None if value is None else _rounded(value[e]), _rounded(effect[e]))
            for name, value, effect in steps
            if value is not None or _rounded(effect[e])
        ]
        for e in range(entries)
    ]


def _of_occurrences(cases: Sample, model: FilterModel) -> Iterator[tuple[str, Array | None, Array]]:
    batch, candidates = batch_of_cases(cases), cases.excerpt.candidates
    classifier = classifier_of(model)
    columns = classifier.features(batch, candidates.spans)
    typical = np.array(model.typical, np.float32)[:, None].repeat(columns.shape[1], axis=1)
    start = classifier.predict(typical)
    yield "A typical phrase pair", None, start
    own = [name.removeprefix("source_").removeprefix("target_") for name in classifier.names]
    topics = [np.isin(own, names) for names in classifier.topics.values()]
    # Features interact, so each topic's effect is its mean over two opposite orders of change.
    effects = np.zeros((len(topics), len(start)))
    for order in (range(len(topics)), range(len(topics))[::-1]):
        mixed, before = typical.copy(), start
        for k in order:
            mixed[topics[k]] = columns[topics[k]]
            after = classifier.predict(mixed)
            effects[k], before = effects[k] + (after - before) / 2, after
    for (title, names), effect in zip(classifier.topics.items(), effects, strict=True):
        yield title, columns[np.isin(own, names[0])].mean(axis=0), effect
    plain = plain_scores(batch, candidates, model)
    if candidates.gaps:
        yield "The pairs in its gaps", None, plain / SCORE_UNIT - before
    labelled = with_syntax(plain, batch, candidates, model) / SCORE_UNIT
    yield "Labels and head words", None, labelled - plain / SCORE_UNIT
    final, pairs = (scores / SCORE_UNIT for scores in score(batch, candidates, model))
    yield "Score of its sentence pairs", pairs[candidates.spans.pair], final - labelled


def _of_corpus(
    cases: Sample, model: NetworkFilter, before: Array
) -> Iterator[tuple[str, Array, Array]]:
    """From an entry that is the only one of either phrase, to the counts that it has."""
    together, _, source, target = evidence = cases.entry_counts
    alone = evidence._replace(source_count=together, target_count=together)
    for title, value, step in (
        ("Count", together, alone),
        ("p(target | source)", together / source, evidence._replace(target_count=together)),
        ("p(source | target)", together / target, evidence),
    ):
        after = model.entry_scores(step)
        yield title, value, after - before
        before = after


def _rounded(value: float) -> float:
    return round(float(value), SCORE_DIGITS - 1) + 0.0  # The sum takes the sign off a zero.
