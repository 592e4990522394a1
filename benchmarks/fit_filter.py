"""Fit the built-in filter on gold word links, and cross-validate it.

    python -m benchmarks.fit_filter --set CORPUS GOLD [--set ...] --held-out DIR [-o MODEL]

Each corpus, with its gold sentences appended, is aligned and extracted by the services' own
functions. An occurrence in a gold sentence is labelled by the gold links. `--held-out` gets, for
each set, a file in the `spans` format whose every line comes from a model that never saw that
sentence's links.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks.gold import TOKENIZED, texts_with_gold
from benchmarks.networks import Recipe, fit_network, rounded
from phrasemill.arrays import Array, Bools, Floats, Ints
from phrasemill.columns import Alignment, Spans
from phrasemill.cores import cores
from phrasemill.evaluation.gold import GoldPair, read_gold
from phrasemill.networks.layers import Network
from phrasemill.scoring import Evidence, FilterModel, built_in_model, entry_features
from phrasemill.settings import Extraction, Settings
from phrasemill.text.batch import Text
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.align import BatchAlignment
from phrasemill_aligner.batch import Means, PreparedBatch
from phrasemill_aligner.standalone.training import learn
from phrasemill_extractor.candidates import extract
from phrasemill_filter.features import FEATURES, features
from phrasemill_filter.network import predict

FOLDS = 5
METHODS = (Extraction.TREE, Extraction.CONSISTENT)
# Small and penalized: the gold sets have only some 900 sentences between them.
RECIPE = Recipe(units=16, penalty=0.3, epochs=20)
# Raising this by 0.1 buys about 2 points of precision on the news gold set for 4 of recall.
THRESHOLD = 0.4


class Sample(NamedTuple):
    """Every occurrence of the entries that occur in a gold sentence, under one method."""

    gold: list[GoldPair]
    spans: Spans
    columns: Floats  # (features, occurrences)
    sentence: Ints  # The gold sentence, or a negative number.
    right: Bools
    entry: Ints
    source_count: Ints
    target_count: Ints

    def evidence(self, network: Network) -> Evidence:
        sums = np.bincount(self.entry, predict(self.columns, network)).astype(np.int64)
        together = np.bincount(self.entry)[self.entry]
        return Evidence(together, sums[self.entry], self.source_count, self.target_count)

    def outside(self, fold: int | None) -> Bools:
        labelled: Bools = (self.sentence >= 0) & (self.sentence % FOLDS != fold)
        return labelled


def align(corpus: str, gold: list[GoldPair]) -> list[tuple[Text, Alignment]]:
    texts = texts_with_gold(corpus, gold)
    model = learn(lambda _: texts, Means(), cores())
    return [(t, BatchAlignment(PreparedBatch(t, Means()), model).alignment()) for t in texts]


def sample(
    aligned: list[tuple[Text, Alignment]], gold: list[GoldPair], settings: Settings
) -> Sample:
    found = [extract(text, alignment, settings) for text, alignment in aligned]
    starts = np.cumsum([0] + [len(text.source) for text, _ in aligned])
    sentence = np.concatenate([c.spans.pair + s for c, s in zip(found, starts, strict=False)])
    sentence -= starts[-1] - len(gold)
    source_id = np.concatenate([candidates.source_id for candidates in found])
    target_id = np.concatenate([candidates.target_id for candidates in found])
    entry_id = source_id * np.uint64(3) + target_id
    wanted = np.isin(entry_id, entry_id[sentence >= 0])
    by_batch = np.split(wanted, np.cumsum([len(candidates.source_id) for candidates in found]))
    spans, columns = [], []
    for (text, alignment), candidates, keep in zip(aligned, found, by_batch, strict=False):
        spans.append(Spans(*(column[keep] for column in candidates.spans)))
        firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
        columns.append(features(alignment, spans[-1], *firsts))
    joined = Spans(*np.concatenate(spans, axis=1))
    right = [
        s >= 0 and gold[s].allows(*span)
        for s, *span in zip(sentence[wanted], *(c.tolist() for c in joined[1:]), strict=True)
    ]
    return Sample(
        gold,
        joined,
        np.concatenate(columns, axis=1),
        sentence[wanted],
        np.array(right),
        np.unique(entry_id[wanted], return_inverse=True)[1],
        _frequencies(source_id)[wanted],
        _frequencies(target_id)[wanted],
    )


def _frequencies(ids: Array) -> Ints:
    _, index, counts = np.unique(ids, return_inverse=True, return_counts=True)
    return counts[index]


def fit(samples: list[dict[Extraction, Sample]], fold: int | None) -> FilterModel:
    """Fit on the gold sentences outside `fold`, both ways round."""
    every = [sample for by_method in samples for sample in by_method.values()]
    right = np.concatenate([s.right[s.outside(fold)] for s in every])
    rows = np.concatenate([s.columns[:, s.outside(fold)] for s in every], axis=1).T
    network = fit_network(FEATURES, rows, right, RECIPE)
    sums = np.concatenate(
        [np.array(s.evidence(network))[:, s.outside(fold)] for s in every], axis=1
    )
    evidence = Evidence(*np.hstack([sums, sums[[0, 1, 3, 2]]]))
    entry = LogisticRegression(max_iter=1000)
    entry.fit(np.transpose(entry_features(evidence)), np.tile(right, 2))
    return FilterModel(
        occurrence=network,
        syntax_weights=built_in_model().syntax_weights,  # `benchmarks.trees` fits these.
        syntax_bias=built_in_model().syntax_bias,
        entry_weights=rounded(entry.coef_[0]).tolist(),
        entry_bias=rounded(entry.intercept_)[0],
        threshold=THRESHOLD,
    )


def write_held_out(sample: Sample, models: list[FilterModel], path: Path) -> None:
    scores = np.array([m.entry_scores(sample.evidence(m.occurrence)) for m in models])
    held_out = scores[sample.sentence % FOLDS, np.arange(len(sample.sentence))]
    with path.open("w", encoding="utf-8") as out:
        for number, pair in enumerate(sample.gold):
            kept = np.array(sample.spans[1:]).T[
                (sample.sentence == number) & (held_out >= THRESHOLD)
            ]
            spans = " ".join(f"{a}-{b}:{c}-{d}" for a, b, c, d in kept)
            out.write(f"{pair.source}\t{pair.target}\t{spans}\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    names = ("CORPUS", "GOLD")
    parser.add_argument("--set", nargs=2, action="append", required=True, metavar=names)
    parser.add_argument("--held-out", type=Path, metavar="DIR")
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    samples = []
    for corpus, gold in arguments.set:
        labels = read_gold(gold)
        aligned = align(corpus, labels)
        samples.append({m: sample(aligned, labels, TOKENIZED._replace(extract=m)) for m in METHODS})
    if arguments.held_out:
        arguments.held_out.mkdir(parents=True, exist_ok=True)
        models = [fit(samples, fold) for fold in range(FOLDS)]
        for (_, gold), by_method in zip(arguments.set, samples, strict=True):
            write_held_out(by_method[Extraction.TREE], models, arguments.held_out / Path(gold).name)
    if arguments.output:
        arguments.output.write_text(fit(samples, None).model_dump_json() + "\n")


if __name__ == "__main__":
    main()
