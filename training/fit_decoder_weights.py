"""Fit the starting weights of `--format moses-system`, and print them for `moses_ini.py`.

    python -m training.fit_decoder_weights DATA --peers FOLDER ... [--rules]

DATA has files named NAME.PAIR.{train,dev}.tsv. One set of weights maximizes the mean, over the
development sets, of the logarithm of BLEU's expectation in the n-best lists, as the
translator's own tuning does.
"""

import tempfile
from collections.abc import Collection
from pathlib import Path

import numpy as np
from sacrebleu.metrics.bleu import BLEU

from benchmarks.moses_decoder import Hypothesis, flatten, unflatten
from benchmarks.serving import Pairs
from benchmarks.splits import read_splits, split_parser
from phrasemill.numeric.arrays import run_offsets
from phrasemill_translator.tuning import STEP_PENALTY, NBestLists, improve

ITERATIONS = 3


def n_best_lists(hypotheses: Collection[Hypothesis], pairs: Pairs) -> NBestLists:
    numbers, texts, features = zip(*sorted(hypotheses), strict=True)
    metric, statistics = BLEU(tokenize="none", effective_order=True), {}
    for number, text in set(zip(numbers, texts, strict=True)):
        score = metric.sentence_score(text, [pairs[number][1]])
        statistics[number, text] = [*score.counts, *score.totals, score.ref_len]
    rows = [statistics[key] for key in zip(numbers, texts, strict=True)]
    return NBestLists(run_offsets(np.array(numbers)), np.array(features), np.array(rows, float))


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
            lists = [n_best_lists(h, split.dev) for h, split in zip(seen, splits, strict=True)]
            assert list(weights)[-1] == "LM0"
            start = np.array(flatten(weights))
            best = improve(lists, start, start, STEP_PENALTY, fixed=-1)
            print(weights := unflatten(best.round(2).tolist(), weights), flush=True)


if __name__ == "__main__":
    main()
