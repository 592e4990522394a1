"""Fit the starting weights of `--format moses-system`, and print them for `moses_ini.py`.

    python -m training.fit_decoder_weights DATA --peers FOLDER ... [--rules]

DATA has files named NAME.PAIR.{train,dev}.tsv. One set of weights maximizes the mean, over the
development sets, of the logarithm of BLEU's expectation in the n-best lists (Smith and Eisner
2006). That is smooth, so it varies far less than minimum error rate training does.
"""

import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sacrebleu.metrics.bleu import BLEU
from scipy.optimize import minimize

from benchmarks.moses_decoder import Hypothesis, flatten, unflatten
from benchmarks.serving import Pairs
from benchmarks.splits import read_splits, split_parser
from phrasemill.numeric.arrays import Doubles, Ints, group_ids, run_offsets

ITERATIONS = 3
_SHARPNESS = 8  # Of the distribution over a list, where the language model's weight is 0.5.
_PENALTY = 0.02  # On the squared change in one iteration, since the lists say little beyond it.
_BREVITY_SHARPNESS = 200  # Rounds the corner of the brevity penalty.
_ORDERS = 4


class NBestLists(NamedTuple):
    """Holds a development set's hypotheses. Sentence s has `first[s]` up to the next."""

    first: Ints
    features: Doubles
    statistics: Doubles  # BLEU's: the matches and the totals by order, and the reference's length.

    @classmethod
    def of(cls, hypotheses: Collection[Hypothesis], pairs: Pairs) -> "NBestLists":
        numbers, texts, features = zip(*sorted(hypotheses), strict=True)
        metric, statistics = BLEU(tokenize="none", effective_order=True), {}
        for number, text in set(zip(numbers, texts, strict=True)):
            score = metric.sentence_score(text, [pairs[number][1]])
            statistics[number, text] = [*score.counts, *score.totals, score.ref_len]
        rows = [statistics[key] for key in zip(numbers, texts, strict=True)]
        return cls(run_offsets(np.array(numbers)), np.array(features), np.array(rows, float))

    def log_bleu(self, weights: Doubles) -> tuple[float, Doubles]:
        """Return the logarithm of the BLEU of the expected statistics, and its gradient."""
        sentence, starts = group_ids(self.first), self.first[:-1]
        scores = _SHARPNESS * self.features @ weights
        probability = np.exp(scores - np.maximum.reduceat(scores, starts)[sentence])
        probability /= np.add.reduceat(probability, starts)[sentence]
        matches, totals, (reference,) = np.split(
            probability @ self.statistics, [_ORDERS, 2 * _ORDERS]
        )
        shortfall = _BREVITY_SHARPNESS * (reference / totals[0] - 1)
        value = np.log(matches / totals).mean() - np.logaddexp(0, shortfall) / _BREVITY_SHARPNESS
        slopes = np.concatenate([1 / matches, -1 / totals, [0]]) / _ORDERS
        slopes[_ORDERS] += reference / totals[0] ** 2 / (1 + np.exp(-shortfall))
        gains = self.statistics @ slopes
        gains -= np.add.reduceat(probability * gains, starts)[sentence]
        return value, _SHARPNESS * (probability * gains) @ self.features


def improve(lists: list[NBestLists], start: Doubles, fixed: int) -> Doubles:
    """Return better weights. The one at index `fixed` stays, and sets their scale."""

    def loss(weights: Doubles) -> tuple[float, Doubles]:
        values, gradients = zip(*(one.log_bleu(weights) for one in lists), strict=True)
        gradient = 2 * _PENALTY * (weights - start) - np.mean(gradients, axis=0)
        gradient[fixed] = 0
        return _PENALTY * ((weights - start) ** 2).sum() - np.mean(values), gradient

    best: Doubles = minimize(loss, start, jac=True, method="L-BFGS-B").x
    return best


def main() -> None:
    parser = split_parser(__doc__)
    parser.add_argument("--rules", action="store_true")
    arguments = parser.parse_args()
    settings = ["--extract", "hierarchical"] if arguments.rules else []
    with tempfile.TemporaryDirectory() as name:
        splits = read_splits(arguments.data, Path(name), arguments.peers, arguments.only)
        decoders = [split.system(split.dev, *settings)[0] for split in splits]
        weights, seen = decoders[0].weights, [set[Hypothesis]() for _ in splits]
        for _ in range(ITERATIONS):
            for split, decoder, hypotheses in zip(splits, decoders, seen, strict=True):
                score, new = decoder.n_best(split.dev, weights)
                hypotheses.update(new)
                print(f"{split.name} {score:.2f}", end="   ", flush=True)
            lists = [NBestLists.of(h, split.dev) for h, split in zip(seen, splits, strict=True)]
            assert list(weights)[-1] == "LM0"
            best = improve(lists, np.array(flatten(weights)), fixed=-1)
            print(weights := unflatten(best.round(2).tolist(), weights), flush=True)


if __name__ == "__main__":
    main()
