"""Fit the three built-in filters on gold word links, and score them on links they have not seen.

    python -m training.fit_filter --set CORPUS GOLD [--set ...] [--held-out DIR] [-o FOLDER]

Each corpus, with its gold sentences appended, is aligned and extracted by the services' own
functions. Figures come from five-fold cross-validation by sentence, and from leaving a whole set
out of the fitting of both the filter and the aligner's link classifier. `--held-out` gets the first
kind in the `spans` format, at the default threshold and at a stricter one.
"""

from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks.arguments import script_parser
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Doubles
from phrasemill.scoring.entry_counts import EntryCounts, entry_features
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.settings import FilterKind
from phrasemill_filter.classifiers.naive_bayes import NaiveBayes
from phrasemill_filter.classifiers.network import FEATURES
from phrasemill_filter.classifiers.regression import Regression
from phrasemill_filter.training import quality
from training import fit_link_classifier
from training.labelled_occurrences import METHODS, GoldSet, Sample
from training.link_samples import Use, make_samples
from training.networks import Hyperparameters, built_in_network, fit_network, rounded

FOLDS = 5
CALIBRATION_BINS = 10
# The network is small and penalized, since the gold sets have only some 900 sentences in all.
HYPERPARAMETERS = Hyperparameters(units=16, penalty=0.3, epochs=20)
# On each XL-WA set, this gains over 5 points of precision and keeps over 80% of the right pairs.
THRESHOLD = 0.6
# By the prefix of a file of held-out spans.
THRESHOLDS = {"": THRESHOLD, "0.65.": 0.65, "0.75.": 0.75}


def fit(kind: FilterKind, samples: list[Sample], fold: int | None = None) -> FilterModel:
    """Fit one kind of filter on the gold sentences outside `fold`."""
    chosen = [(s, (s.sentence >= 0) & (s.sentence % FOLDS != fold)) for s in samples]
    right = np.concatenate([s.right[rows] for s, rows in chosen])
    columns = np.hstack([s.columns[kind][:, rows] for s, rows in chosen])
    if kind is not FilterKind.DEFAULT:
        classifier = Regression if kind is FilterKind.REGRESSION else NaiveBayes
        return classifier.refit(columns, right, np.ones(len(right)))
    model = NetworkFilter(
        threshold=THRESHOLD,
        typical=rounded(columns.mean(axis=1)).tolist(),
        occurrence=fit_network(FEATURES, columns.T, right, HYPERPARAMETERS),
        syntax_weights=built_in_network().syntax_weights,  # `training.fit_syntax` fits these.
        syntax_bias=built_in_network().syntax_bias,
        entry_weights=[],
        entry_bias=0,
    )
    sums = np.hstack([np.array(s.entry_counts(model))[:, rows] for s, rows in chosen])
    # Each entry is also used with its source's and its target's counts swapped.
    both_ways = EntryCounts(*np.hstack([sums, sums[[0, 1, 3, 2]]]))
    entry = LogisticRegression(max_iter=1000)
    entry.fit(np.transpose(entry_features(both_ways)), np.tile(right, 2))
    weights = rounded(entry.coef_[0]).tolist()
    (bias,) = rounded(entry.intercept_).tolist()
    return model.model_copy(update={"entry_weights": weights, "entry_bias": bias})


def calibration_error(scores: Doubles, right: Bools) -> float:
    """Return the expected calibration error (ECE) of the scores, in bins of equal width."""
    bins = (scores * CALIBRATION_BINS).astype(int).clip(max=CALIBRATION_BINS - 1)
    return float(abs(np.bincount(bins, scores - right)).sum() / len(scores))


def report(sample: Sample, kind: str, scores: Doubles, kept: Bools) -> None:
    """Print a filter's figures. Recall is the share of the sample's right occurrences kept."""
    rows = sample.sentence >= 0
    scores, kept, right = scores[rows], kept[rows], sample.right[rows]
    figures = quality(scores, kept, right, np.ones(len(right)))
    shares = "".join(f"{100 * x:10.1f}" for x in (figures.precision, figures.recall, figures.f1))
    name = f"{sample.name:18}{sample.method:12}{kind:12}"
    print(f"{name}{figures.auc:7.3f}{shares}{calibration_error(scores, right):8.3f}", flush=True)


def compare(sample: Sample, models: dict[FilterKind, list[FilterModel]]) -> Doubles:
    """Print the figures of each kind of filter, and return the default filter's scores.

    Each kind has a model for each fold, or one for all.
    """
    ones = np.ones(len(sample.right))
    scores = {}
    report(sample, "keep all", ones, ones > 0)
    for kind, by_fold in models.items():
        fold = sample.sentence % len(by_fold)
        scores[kind] = np.choose(fold, [sample.scores(model) for model in by_fold])
        report(
            sample,
            kind,
            scores[kind],
            scores[kind] >= np.take([m.threshold for m in by_fold], fold),
        )
    return scores[FilterKind.DEFAULT]


def span_lines(sample: Sample, kept: Bools) -> list[str]:
    """Return each gold sentence with its kept occurrences, as a line of the `spans` format."""
    lines = []
    for number, pair in enumerate(sample.gold):
        rows = np.array(sample.spans[1:]).T[(sample.sentence == number) & kept]
        spans = " ".join(f"{a}-{b}:{c}-{d}" for a, b, c, d in rows)
        lines.append(f"{pair.source}\t{pair.target}\t{spans}\n")
    return lines


def _print_heading(title: str) -> None:
    print(f"{title:42}{'AUC':>7}{'precision':>10}{'recall':>10}{'F1':>10}{'ECE':>8}")


def main() -> None:
    parser = script_parser(__doc__)
    names = ("CORPUS", "GOLD")
    parser.add_argument("--set", nargs=2, action="append", required=True, metavar=names)
    parser.add_argument("--held-out", type=Path, metavar="DIR")
    parser.add_argument("-o", "--output", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    sets = [GoldSet.read(*files) for files in arguments.set]
    samples = [sample for gold_set in sets for sample in gold_set.samples()]
    if arguments.output:
        for kind in FilterKind:
            model = fit(kind, samples)
            (arguments.output / f"{kind}.json").write_text(model.model_dump_json() + "\n")
    _print_heading("Sentences held out")
    fold_models = {kind: [fit(kind, samples, fold) for fold in range(FOLDS)] for kind in FilterKind}
    for sample in samples:
        scores = compare(sample, fold_models)
        if arguments.held_out and sample.method is METHODS[0]:
            arguments.held_out.mkdir(parents=True, exist_ok=True)
            for prefix, threshold in THRESHOLDS.items():
                lines = span_lines(sample, scores >= threshold)
                (arguments.held_out / f"{prefix}{sample.name}").write_text("".join(lines), "utf-8")
    _print_heading("Set held out")
    if len(sets) == 1:
        return
    link_samples = [s for files in arguments.set for s in make_samples(files, Use.FIT)]
    for gold_set in sets:
        others = [sample for sample in samples if sample.name != gold_set.name]
        network = fit_link_classifier.fit(link_samples, name=gold_set.name)
        sample, _ = gold_set.samples(Predictor(network, tuple(network.features)))
        compare(sample, {kind: [fit(kind, others)] for kind in FilterKind})


if __name__ == "__main__":
    main()
