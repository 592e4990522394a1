"""Fit the score of a sentence pair on corpora of which a tenth has been misaligned.

    python -m training.fit_pairs --corpus FILE PAIR [--corpus ...] [-o MODEL]

Each corpus is used at several sizes, and its targets are shuffled before it is aligned. The AUC is
from a network that has not seen that corpus. A file with `.tok.` in its name is tokenized.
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
from phrasemill_filter.pair_scores import PAIR_FEATURES, pair_features
from training.networks import Recipe, fit_network

SHUFFLED = 0.1
# Each size is drawn as often as gives about this many pairs, and no more of them are fitted on.
SIZES, PAIRS_EACH = (30, 300, 3000, 40_000), 3000
RECIPE = Recipe(units=12, penalty=0.03, epochs=30)


class Sample(NamedTuple):
    name: str
    size: int
    columns: Floats
    right: Bools


def shuffled(pairs: list[Pair], generator: np.random.Generator) -> tuple[list[Pair], Bools]:
    """Also which pairs have kept their targets."""
    chosen = generator.choice(len(pairs), max(int(SHUFFLED * len(pairs)), 2), replace=False)
    mixed = pairs.copy()
    for place, other in zip(chosen, np.roll(chosen, 1), strict=True):
        mixed[place] = pairs[place]._replace(target=pairs[other].target)
    return mixed, np.array([a.target == b.target for a, b in zip(pairs, mixed, strict=True)])


def samples(file: str, pair: str) -> Iterator[Sample]:
    settings = Settings(LanguagePair.parse(pair), tokenized=".tok." in file)
    (source,) = open_inputs([file], ReadOptions.from_settings(settings))
    pairs = list(islice((item for item in source.read() if isinstance(item, Pair)), SIZES[-1]))
    generator = np.random.default_rng(0)
    for size in sorted({min(size, len(pairs)) for size in SIZES}):
        columns, right = [], []
        for _ in range(max(PAIRS_EACH // size, 1)):
            start = generator.integers(len(pairs) - size + 1)
            mixed, is_right = shuffled(pairs[start : start + size], generator)
            texts = [batch.text for batch in tokenized_batches(mixed, settings)]
            model = train_model(lambda _: texts, AlignerResources(), cores())  # noqa: B023 (it is used at once)
            for text in texts:
                alignment = BatchAlignment(
                    PreparedBatch(text, AlignerResources()), model
                ).alignment()
                columns.append(pair_features(alignment, *(Tokens.of(s).first for s in text[:2])))
            right.append(is_right)
        yield Sample(Path(file).name, size, np.hstack(columns), np.concatenate(right))


def fit(every: list[Sample], without: str | None = None) -> Network:
    steps = [(s, max(len(s.right) // PAIRS_EACH, 1)) for s in every if s.name != without]
    rows = np.hstack([s.columns[:, ::step] for s, step in steps]).T
    right = np.concatenate([s.right[::step] for s, step in steps])
    return fit_network(PAIR_FEATURES, rows, right, RECIPE)


def report(every: list[Sample]) -> None:
    print(f"{'':24}{'pairs':>8}{'AUC':>8}   under 0.5: shuffled   others")
    for name in dict.fromkeys(s.name for s in every):
        predict = Predictor(fit(every, name), PAIR_FEATURES)
        for s in (s for s in every if s.name == name):
            scores = predict(s.columns)
            caught, lost = (100 * np.mean(scores[which] < 0.5) for which in (~s.right, s.right))
            auc = roc_auc_score(s.right, scores)
            print(f"{name:24}{s.size:8}{auc:8.3f}{caught:21.1f}%{lost:8.1f}%")


def main() -> None:
    parser = script_parser(__doc__)
    names = ("FILE", "PAIR")
    parser.add_argument("--corpus", nargs=2, action="append", required=True, metavar=names)
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    every = [sample for corpus in arguments.corpus for sample in samples(*corpus)]
    if arguments.output:
        arguments.output.write_text(json.dumps(fit(every)._asdict(), separators=(",", ":")) + "\n")
    if len(arguments.corpus) > 1:
        report(every)


if __name__ == "__main__":
    main()
