"""Fit the score of a sentence pair on corpora of which a tenth has been misaligned.

    python -m training.fit_pairs --corpus FILE PAIR [--corpus ...]
        [--encoder NAME ... [--cache DIR]] [-o MODEL]

Each corpus is used at several sizes, and its targets are shuffled before it is aligned. The AUC is
from a network that has not seen that corpus. A file with `.tok.` in its name is tokenized. With
`--encoder`, one network is fitted for all the encoders, on the smaller sizes alone.
"""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.arguments import script_parser
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.languages import LanguagePair
from phrasemill.ml.network import Network
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats
from phrasemill.settings import Settings
from phrasemill.system.cores import cores
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.standalone.spool import tokenized_batches
from phrasemill_aligner.standalone.training import train_model
from phrasemill_filter.pair_scores import ENCODER_FEATURES, PAIR_FEATURES, pair_features
from training.encoded_texts import CachingEncoder, add_encoder_arguments, named_encoders
from training.networks import Hyperparameters, fit_network

SHUFFLED_SHARE = 0.1
SIZES = (30, 300, 3000, 40_000)
# Each size is drawn as often as gives about this many pairs, and no more of them are fitted on.
PAIRS_PER_SIZE = 3000
MAX_ENCODED = 1000  # With an encoder, which is slow, no size has more pairs than this in all.
HYPERPARAMETERS = Hyperparameters(units=12, penalty=0.03, epochs=30)


class Sample(NamedTuple):
    """The features of one corpus's pairs at one size, and which pairs kept their targets."""

    name: str
    size: int
    encoder: str
    columns: Floats
    right: Bools


def shuffle_targets(pairs: list[Pair], generator: np.random.Generator) -> tuple[list[Pair], Bools]:
    """Return the pairs with some targets exchanged, and which pairs have kept theirs."""
    chosen = generator.choice(len(pairs), max(int(SHUFFLED_SHARE * len(pairs)), 2), replace=False)
    mixed = pairs.copy()
    for index, other in zip(chosen, np.roll(chosen, 1), strict=True):
        mixed[index] = pairs[index]._replace(target=pairs[other].target)
    return mixed, np.array([a.target == b.target for a, b in zip(pairs, mixed, strict=True)])


def make_samples(file: str, pair: str, encoder: CachingEncoder | None) -> Iterator[Sample]:
    """Yield a corpus's sample at each size."""
    settings = Settings(LanguagePair.parse(pair), tokenized=".tok." in file)
    (source,) = open_inputs([file], ReadOptions.from_settings(settings))
    pairs = list(islice((item for item in source.read() if isinstance(item, Pair)), SIZES[-1]))
    generator = np.random.default_rng(0)
    largest = min(len(pairs), MAX_ENCODED) if encoder else len(pairs)
    for size in sorted({min(size, largest) for size in SIZES}):
        columns, right = [], []
        for _ in range(max(min(PAIRS_PER_SIZE, largest) // size, 1)):
            start = generator.integers(len(pairs) - size + 1)
            mixed, is_right = shuffle_targets(pairs[start : start + size], generator)
            texts = [batch.text for batch in tokenized_batches(mixed, settings)]
            texts = list(map(encoder.with_similarities, texts)) if encoder else texts
            resources = AlignerResources()
            model = train_model(lambda _: texts, resources, cores())  # noqa: B023 (used at once)
            for text in texts:
                alignment = BatchAlignment(PreparedBatch(text, resources), model).alignment()
                firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
                columns.append(pair_features(alignment, *firsts))
            right.append(is_right)
        model_name = Path(encoder.name).name if encoder else ""
        yield Sample(Path(file).name, size, model_name, np.hstack(columns), np.concatenate(right))


def fit(samples: list[Sample], without: str | None = None) -> Network:
    """Fit the network on every corpus but the one named, with large samples thinned out."""
    steps = [(s, max(len(s.right) // PAIRS_PER_SIZE, 1)) for s in samples if s.name != without]
    rows = np.hstack([s.columns[:, ::step] for s, step in steps]).T
    right = np.concatenate([s.right[::step] for s, step in steps])
    features = PAIR_FEATURES + ENCODER_FEATURES if samples[0].encoder else PAIR_FEATURES
    return fit_network(features, rows, right, HYPERPARAMETERS)


def report(samples: list[Sample]) -> None:
    """Print each sample's figures, from a network that has not seen its corpus."""
    print(f"{'':24}{'pairs':>8}{'AUC':>8}   under 0.5: shuffled   others")
    for name in dict.fromkeys(s.name for s in samples):
        network = fit(samples, name)
        predict = Predictor(network, tuple(network.features))
        for s in (s for s in samples if s.name == name):
            scores = predict(s.columns)
            caught, lost = (100 * np.mean(scores[mask] < 0.5) for mask in (~s.right, s.right))
            auc = roc_auc_score(s.right, scores)
            print(f"{name:24}{s.size:8}{auc:8.3f}{caught:21.1f}%{lost:8.1f}%  {s.encoder}")


def main() -> None:
    parser = script_parser(__doc__)
    names = ("FILE", "PAIR")
    parser.add_argument("--corpus", nargs=2, action="append", required=True, metavar=names)
    add_encoder_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    samples = [
        sample
        for encoder in named_encoders(arguments)
        for file, pair in arguments.corpus
        for sample in make_samples(file, pair, encoder)
    ]
    if arguments.output:
        arguments.output.write_text(
            json.dumps(fit(samples)._asdict(), separators=(",", ":")) + "\n"
        )
    if len(arguments.corpus) > 1:
        report(samples)


if __name__ == "__main__":
    main()
