"""Fit a built-in link classifier on gold word links, and score it on links it has not seen.

    python -m training.fit_link_classifier --set CORPUS GOLD [DICTIONARY THESAURUS] [--set ...]
        [--fitted-partial-set CORPUS GOLD] [--partial-set CORPUS GOLD]
        [--encoder NAME ... [--cache DIR]] [-o MODEL]

Each set is aligned with its corpus and without, and then the same with any dictionary. Two error
rates are printed for each: from five-fold cross-validation by sentence, and from a network that has
seen no gold link of that set. A partial set is gold that links only some of the words, and its
corpus may be `-`. A `--partial-set` is scored, and never fitted on.

With `--encoder`, one network is fitted for all the encoders. `--cache` keeps their results.
"""

from pathlib import Path

import numpy as np

from benchmarks.arguments import script_parser
from phrasemill.ml.network import Network
from phrasemill_aligner.link_classifier.encoder_features import ENCODER_FEATURES
from phrasemill_aligner.link_classifier.features import FEATURES
from phrasemill_aligner.link_classifier.word_features import WORD_FEATURES
from training.encoded_texts import named_encoders
from training.link_samples import Sample, add_set_arguments, named_samples
from training.networks import Hyperparameters, fit_network, write_network

FOLDS = 5
# The words' own features differ most between languages, so they get noise. With less noise or a
# smaller penalty, the network gains on the fitted languages and loses on the others.
NOISE, PENALTY, EPOCHS = 0.4, 0.1, 14
# Beside an encoder, the time that more units take is nothing.
UNITS, UNITS_WITH_ENCODER = 32, 64


def fit(samples: list[Sample], fold: int | None = None, name: str | None = None) -> Network:
    """Fit the network on all but this fold and the set of this name."""
    chosen = [(s, s.is_fitted & (s.sentence % FOLDS != fold)) for s in samples if s.name != name]
    rows = np.concatenate([s.columns[:, mask] for s, mask in chosen], axis=1).T
    right = np.concatenate([s.sure[mask] for s, mask in chosen])
    features, units = FEATURES, UNITS
    if rows.shape[1] > len(FEATURES):
        features, units = FEATURES + ENCODER_FEATURES, UNITS_WITH_ENCODER
    is_noisy = np.array([x.split("_", 1)[-1] in WORD_FEATURES for x in features], np.float32)
    options = Hyperparameters(units, PENALTY, EPOCHS, NOISE * is_noisy)
    return fit_network(features, rows, right, options)


def report(samples: list[Sample]) -> None:
    """Print each sample's error rates, with its sentences held out and with its set held out."""
    folds = [fit(samples, fold) for fold in range(FOLDS)]
    unseen = {name: fit(samples, name=name) for name in dict.fromkeys(s.name for s in samples)}
    print("Sentences held out  Set held out")
    for s in samples:
        held_out = np.choose(s.sentence % FOLDS, [s.predict(network) for network in folds])
        rates = s.error_rate(held_out), s.error_rate(s.predict(unseen[s.name]))
        print(f"{rates[0]:18}{rates[1]:14}  {s.name:18}{s.condition}")


def main() -> None:
    parser = script_parser(__doc__)
    add_set_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    samples = named_samples(arguments, named_encoders(arguments))
    if arguments.output:
        write_network(arguments.output, fit(samples))
    report(samples)


if __name__ == "__main__":
    main()
