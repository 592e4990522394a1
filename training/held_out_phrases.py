"""Write the gold sentences' phrase pairs, from a link classifier and a filter that never saw them.

    python -m training.held_out_phrases DIR --set CORPUS GOLD [DICTIONARY THESAURUS] [--set ...]
        [--fitted-partial-set CORPUS GOLD] [--encoder NAME ... [--cache DIR]]

The arguments are those of `training.fit_link_classifier`. Both models are fitted five times, each
time without a fifth of the sentences. The filter is fitted with no encoder, as the built-in one is.
DIR gets a file in the `spans` format for each `--set`, encoder and threshold.
"""

from pathlib import Path

from benchmarks.arguments import script_parser
from phrasemill.ml.prediction import Predictor
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.settings import Extraction, FilterKind
from training import fit_filter, fit_link_classifier
from training.encoded_texts import named_encoders
from training.fit_filter import FOLDS, THRESHOLDS, span_lines
from training.labelled_occurrences import GoldSet
from training.link_samples import Use, add_set_arguments, named_samples


def held_out_lines(
    gold_set: GoldSet, classifiers: list[Predictor], filters: list[FilterModel]
) -> dict[str, list[str]]:
    """Return the set's lines at each threshold, with each sentence's from its fold's models."""
    lines = {prefix: [""] * len(gold_set.gold) for prefix in THRESHOLDS}
    for fold, (classifier, model) in enumerate(zip(classifiers, filters, strict=True)):
        (sample,) = gold_set.samples(classifier, (Extraction.TREE,))
        for prefix, threshold in THRESHOLDS.items():
            kept = sample.scores(model) >= threshold
            lines[prefix][fold::FOLDS] = span_lines(sample, kept)[fold::FOLDS]
    return lines


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    add_set_arguments(parser)
    arguments = parser.parse_args()
    encoders, sets = named_encoders(arguments), getattr(arguments, Use.FIT.name)
    link_samples = named_samples(arguments, encoders)
    networks = [fit_link_classifier.fit(link_samples, fold) for fold in range(FOLDS)]
    classifiers = [Predictor(network, tuple(network.features)) for network in networks]
    samples = [s for corpus, gold, *_ in sets for s in GoldSet.read(corpus, gold).samples()]
    filters = [fit_filter.fit(FilterKind.DEFAULT, samples, fold) for fold in range(FOLDS)]
    for encoder in encoders:
        folder = arguments.folder / (Path(encoder.name).name if encoder else "")
        folder.mkdir(parents=True, exist_ok=True)
        for corpus, gold, *_ in sets:
            gold_set = GoldSet.read(corpus, gold, encoder)
            for prefix, lines in held_out_lines(gold_set, classifiers, filters).items():
                (folder / f"{prefix}{gold_set.name}").write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    main()
