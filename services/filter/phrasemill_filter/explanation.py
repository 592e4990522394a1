"""Explanations of why an entry has its score."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array
from phrasemill.scoring.entry_counts import SCORE_DIGITS, SCORE_UNIT
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.scoring.samples import Sample
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.samples import sample_batch
from phrasemill_filter.scoring import adjust_for_syntax, base_scores, score


class Reason(NamedTuple):
    """One part of an explanation. The effects of an entry's reasons add up to its score."""

    name: str
    value: float | None
    effect: float


def explain(sample: Sample, model: FilterModel) -> list[list[Reason]]:
    """Return the reasons for each entry's score.

    An entry's features are the means over its occurrences in the sample.
    """
    entries = len(sample.entry_counts.joint_count)

    def mean(values: Array) -> Array:
        return np.bincount(sample.entry, values, entries) / np.bincount(sample.entry, None, entries)

    parts = [
        (name, None if value is None else mean(value), mean(effect))
        for name, value, effect in _occurrence_effects(sample, model)
    ]
    mean_score = sample.entry_counts.score_sum / (sample.entry_counts.joint_count * SCORE_UNIT)
    parts.append(("Its other occurrences", None, mean_score - sum(effect for *_, effect in parts)))
    if isinstance(model, NetworkFilter):
        parts += _count_effects(sample, model, mean_score)
    return [
        [
            Reason(name, None if value is None else _round(value[e]), _round(effect[e]))
            for name, value, effect in parts
            if value is not None or _round(effect[e])
        ]
        for e in range(entries)
    ]


def _occurrence_effects(
    sample: Sample, model: FilterModel
) -> Iterator[tuple[str, Array | None, Array]]:
    """Yield each reason's name, and its value and effect for each occurrence."""
    batch, candidates = sample_batch(sample), sample.excerpt.candidates
    classifier = classifier_of(model)
    columns = classifier.features(batch, candidates.spans)
    typical = np.array(model.typical, np.float32)[:, None].repeat(columns.shape[1], axis=1)
    start = classifier.predict(typical)
    yield "A typical phrase pair", None, start
    stems = [n.removeprefix("source_").removeprefix("target_") for n in classifier.feature_names]
    masks = [np.isin(stems, names) for names in classifier.feature_groups.values()]
    # Features interact, so each group's effect is its mean over two opposite orders of change.
    effects = np.zeros((len(masks), len(start)))
    for order in (range(len(masks)), reversed(range(len(masks)))):
        mixed, before = typical.copy(), start
        for k in order:
            mixed[masks[k]] = columns[masks[k]]
            after = classifier.predict(mixed)
            effects[k] += (after - before) / 2
            before = after
    for (title, names), effect in zip(classifier.feature_groups.items(), effects, strict=True):
        yield title, columns[np.isin(stems, names[0])].mean(axis=0), effect
    base = base_scores(batch, candidates, model)
    if candidates.gaps:
        yield "The pairs in its gaps", None, base / SCORE_UNIT - before
    adjusted = adjust_for_syntax(base, batch, candidates, model) / SCORE_UNIT
    yield "Labels and head words", None, adjusted - base / SCORE_UNIT
    final, pairs = (scores / SCORE_UNIT for scores in score(batch, candidates, model))
    yield "Score of its sentence pairs", pairs[candidates.spans.pair], final - adjusted


def _count_effects(
    sample: Sample, model: NetworkFilter, before: Array
) -> Iterator[tuple[str, Array, Array]]:
    """Yield the name, value and effect of each reason that comes from an entry's counts.

    It starts from an entry that is the only one of either phrase, and moves to the real counts.
    """
    joint, _, source, target = counts = sample.entry_counts
    unambiguous = counts._replace(source_count=joint, target_count=joint)
    for title, value, changed_counts in (
        ("Count", joint, unambiguous),
        ("p(target | source)", joint / source, counts._replace(target_count=joint)),
        ("p(source | target)", joint / target, counts),
    ):
        after = model.entry_scores(changed_counts)
        yield title, value, after - before
        before = after


def _round(value: float) -> float:
    """Round a value for display."""
    return round(float(value), SCORE_DIGITS - 1) + 0.0  # The sum takes the sign off a zero.
