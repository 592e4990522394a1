"""Training of a filter on a user's labels, and its comparison with the filter in use."""

import numpy as np

from phrasemill.numeric.arrays import Array, Bools, Doubles, Ints
from phrasemill.scoring.entry_counts import EntryCounts, entry_features
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.scoring.samples import Sample, TrainingLabels
from phrasemill.scoring.training_report import CrossValidation, Quality
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.network import fit_correction
from phrasemill_filter.samples import rescored_counts, sample_batch
from phrasemill_filter.scoring import score

FOLDS = 5


def train(
    sample: Sample, labels: TrainingLabels, learner: FilterModel, baseline: FilterModel
) -> tuple[FilterModel, CrossValidation]:
    """Return `learner` as fitted on all the labels, and its cross-validation against `baseline`."""
    batch, candidates = sample_batch(sample), sample.excerpt.candidates
    classifier = classifier_of(learner)
    columns = classifier.features(batch, candidates.spans)
    right, weight, known = labels.right > 0, labels.weight, labels.weight > 0

    def counts(model: FilterModel) -> EntryCounts:
        return rescored_counts(sample, score(batch, candidates, model).occurrences)

    def fit(rows: Bools) -> FilterModel:
        if right[rows].all() or not right[rows].any():
            return learner
        model = classifier.refit(columns[:, rows], right[rows], weight[rows])
        if isinstance(model, NetworkFilter):
            return _refit_entries(model, counts(model).select(rows), right[rows], weight[rows])
        return model

    def evaluate(scores: Doubles, threshold: float | Doubles) -> Quality:
        return quality(scores[known], (scores >= threshold)[known], right[known], weight[known])

    folds = _assign_folds(labels)
    held_out, thresholds = np.zeros((2, len(right)))
    for fold in range(FOLDS):
        model = fit(known & (folds != fold))
        rows = folds == fold
        held_out[rows], thresholds[rows] = model.entry_scores(counts(model))[rows], model.threshold
    comparison = CrossValidation(
        keep_all=evaluate(np.ones(len(right)), 0),
        in_use=evaluate(baseline.entry_scores(counts(baseline)), baseline.threshold),
        new=evaluate(held_out, thresholds),
    )
    return fit(known).model_copy(update={"labels": round(float(weight.sum()))}), comparison


def quality(scores: Array, kept: Bools, right: Bools, weight: Array) -> Quality:
    """Return the weighted AUC of the scores, and the precision and recall of what is kept."""
    from sklearn.metrics import roc_auc_score

    hits = weight[kept & right].sum()
    return Quality(
        float(roc_auc_score(right, scores, sample_weight=weight)),
        float(hits / (weight[kept].sum() or 1)),
        float(hits / weight[right].sum()),
    )


def _assign_folds(labels: TrainingLabels) -> Ints:
    """Return each occurrence's fold, which is the same for a whole group.

    Groups are dealt in order of their share of right labels, so that the folds are alike.
    """
    _, group = np.unique(labels.group, return_inverse=True)
    weight = np.bincount(group, labels.weight)
    share = np.bincount(group, labels.weight * labels.right) / weight.clip(min=1e-9)
    return np.argsort(np.lexsort((share, weight == 0)))[group] % FOLDS


def _refit_entries(
    model: NetworkFilter, counts: EntryCounts, right: Bools, weight: Array
) -> NetworkFilter:
    """Return the model with its entry weights refitted.

    An entry's odds are linear in its features, so a correction folds into the weights.
    """
    fix = fit_correction(model.entry_odds(counts), np.array(entry_features(counts)), right, weight)
    weights = fix.scale * np.array(model.entry_weights) + fix.weights
    bias = fix.scale * model.entry_bias + fix.bias
    return model.model_copy(update={"entry_weights": weights.tolist(), "entry_bias": bias})
