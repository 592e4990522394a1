"""Fits a filter to a user's labels, and tries it against the one in use."""

import numpy as np

from phrasemill.numeric.arrays import Array, Bools, Doubles, Ints
from phrasemill.scoring.entry_counts import EntryCounts, entry_features
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.scoring.samples import Sample, TrainingLabels
from phrasemill.scoring.training_report import CrossValidation, Quality
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.network import corrected
from phrasemill_filter.samples import batch_of_cases, evidence_of
from phrasemill_filter.scoring import score

FOLDS = 5


def train(
    cases: Sample, labels: TrainingLabels, learner: FilterModel, rival: FilterModel
) -> tuple[FilterModel, CrossValidation]:
    batch, candidates = batch_of_cases(cases), cases.excerpt.candidates
    classifier, right, weight = classifier_of(learner), labels.right > 0, labels.weight
    columns, known = classifier.features(batch, candidates.spans), weight > 0

    def evidence(model: FilterModel) -> EntryCounts:
        return evidence_of(cases, score(batch, candidates, model).occurrences)

    def fit(rows: Bools) -> FilterModel:
        if right[rows].all() or not right[rows].any():
            return learner
        model = classifier.refitted(columns[:, rows], right[rows], weight[rows])
        if isinstance(model, NetworkFilter):
            return _with_entries(model, evidence(model).select(rows), right[rows], weight[rows])
        return model

    def judged(scores: Doubles, threshold: float | Doubles) -> Quality:
        return quality(scores[known], (scores >= threshold)[known], right[known], weight[known])

    folds, (crossed, thresholds) = _folds(labels), np.zeros((2, len(right)))
    for fold in range(FOLDS):
        model, own = fit(known & (folds != fold)), folds == fold
        crossed[own], thresholds[own] = model.entry_scores(evidence(model))[own], model.threshold
    in_use = judged(rival.entry_scores(evidence(rival)), rival.threshold)
    trial = CrossValidation(judged(np.ones(len(right)), 0), in_use, judged(crossed, thresholds))
    return fit(known).model_copy(update={"labels": round(float(weight.sum()))}), trial


def quality(scores: Array, kept: Bools, right: Bools, weight: Array) -> Quality:
    from sklearn.metrics import roc_auc_score

    found = weight[kept & right].sum()
    return Quality(
        float(roc_auc_score(right, scores, sample_weight=weight)),
        float(found / (weight[kept].sum() or 1)),
        float(found / weight[right].sum()),
    )


def _folds(labels: TrainingLabels) -> Ints:
    """Dealt in order of each group's share of right labels, so that the folds are alike."""
    _, group = np.unique(labels.group, return_inverse=True)
    weight = np.bincount(group, labels.weight)
    share = np.bincount(group, labels.weight * labels.right) / weight.clip(min=1e-9)
    return np.argsort(np.lexsort((share, weight == 0)))[group] % FOLDS


def _with_entries(
    model: NetworkFilter, evidence: EntryCounts, right: Bools, weight: Array
) -> NetworkFilter:
    """The entry's odds are linear in its features, so a correction folds into the weights."""
    fix = corrected(model.entry_odds(evidence), np.array(entry_features(evidence)), right, weight)
    weights = fix.scale * np.array(model.entry_weights) + fix.weights
    bias = fix.scale * model.entry_bias + fix.bias
    return model.model_copy(update={"entry_weights": weights.tolist(), "entry_bias": bias})
