"""Fit the built-in filter on gold word links, and cross-validate it.

    python -m benchmarks.fit_filter --set zh-en CORPUS GOLD [--set ...] --held-out DIR [-o MODEL]

Each corpus, with its gold sentences appended, is aligned and extracted by the services' own
functions. An occurrence in a gold sentence is labelled by the gold links. `--held-out` gets, for
each set, a file in the `spans` format whose every line comes from a model that never saw that
sentence's links.
"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from benchmarks.gold import GoldPair, append_gold, read_gold
from phrasemill.arrays import Array, Bools, Doubles, Floats, Ints
from phrasemill.columns import Alignment, Spans
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.languages import LanguagePair
from phrasemill.scoring import Evidence, FilterModel, Network, entry_features
from phrasemill.settings import Extraction, Settings
from phrasemill.text.batch import Text, batches
from phrasemill.text.tokens import Tokens
from phrasemill.words.counts import Counts, Sum
from phrasemill.words.schedule import WAVES, Layer
from phrasemill_aligner.passes import perform
from phrasemill_extractor.candidates import extract
from phrasemill_filter.features import FEATURES, features
from phrasemill_filter.network import predict

FOLDS = 5
UNITS = 16
PENALTY = 0.3  # On the squared weights: the gold sets have only some 900 sentences between them.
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


def align(corpus: Path, gold: Path, settings: Settings) -> list[tuple[Text, Alignment]]:
    """The same batches and passes as `phrasemill run` has."""
    with tempfile.TemporaryDirectory() as folder:
        joined = Path(folder, "joined.tsv")
        append_gold(corpus, gold, joined)
        (source,) = open_inputs([str(joined)], ReadOptions(settings.pair, tokenized=True))
        pairs = [item for item in source.read() if isinstance(item, Pair)]
    texts = [
        Text([pair.source for pair in batch], [pair.target for pair in batch])
        for batch in batches(pairs, settings.max_tokens)
    ]
    model: dict[Layer, list[Counts]] = {}
    for step in WAVES:
        outcomes = [perform(text, step, model, {}) for text in texts]
        for layer in step.writes:
            model[layer] = [Sum(outcome.counts[layer] for outcome in outcomes).total()]
    return [(text, o.alignment) for text, o in zip(texts, outcomes, strict=True) if o.alignment]


def sample(
    aligned: list[tuple[Text, Alignment]], gold: list[GoldPair], settings: Settings
) -> Sample:
    found = [extract(text, alignment.links, settings) for text, alignment in aligned]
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
    """Fit on the gold sentences outside `fold`.

    Every example is also used with its sides swapped, so the model favours neither direction.
    """
    every = [sample for by_method in samples for sample in by_method.values()]
    right = np.tile(np.concatenate([s.right[s.outside(fold)] for s in every]), 2)
    rows = np.concatenate([s.columns[:, s.outside(fold)] for s in every], axis=1).T
    network = _fit_network(np.vstack([rows, np.roll(rows, len(FEATURES) // 2, axis=1)]), right)
    sums = np.concatenate(
        [np.array(s.evidence(network))[:, s.outside(fold)] for s in every], axis=1
    )
    evidence = Evidence(*np.hstack([sums, sums[[0, 1, 3, 2]]]))
    entry = LogisticRegression(max_iter=1000).fit(np.transpose(entry_features(evidence)), right)
    return FilterModel(
        occurrence=network,
        entry_weights=_rounded(entry.coef_[0]).tolist(),
        entry_bias=_rounded(entry.intercept_)[0],
        threshold=THRESHOLD,
    )


def _fit_network(rows: Floats, right: Bools) -> Network:
    mean, spread = rows.mean(axis=0), rows.std(axis=0)
    fitted = MLPClassifier((UNITS,), alpha=PENALTY, batch_size=1024, random_state=0)
    fitted.fit((rows - mean) / spread, right)
    weights = fitted.coefs_[0].T / spread
    return Network(
        features=list(FEATURES),
        hidden_weights=_rounded(weights).tolist(),
        hidden_bias=_rounded(fitted.intercepts_[0] - weights @ mean).tolist(),
        output_weights=_rounded(fitted.coefs_[1][:, 0]).tolist(),
        output_bias=_rounded(fitted.intercepts_[1])[0],
    )


def _rounded(values: Array) -> Doubles:
    return values.astype(np.float64).round(5)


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
    names = ("PAIR", "CORPUS", "GOLD")
    parser.add_argument("--set", nargs=3, action="append", required=True, metavar=names)
    parser.add_argument("--held-out", type=Path, metavar="DIR")
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    samples = []
    for pair, corpus, gold in arguments.set:
        settings = Settings(LanguagePair.parse(pair), tokenized=True)
        aligned, labels = align(Path(corpus), Path(gold), settings), read_gold(Path(gold))
        samples.append(
            {m: sample(aligned, labels, settings._replace(extract=m)) for m in Extraction}
        )
    if arguments.held_out:
        arguments.held_out.mkdir(parents=True, exist_ok=True)
        models = [fit(samples, fold) for fold in range(FOLDS)]
        for (_, _, gold), by_method in zip(arguments.set, samples, strict=True):
            write_held_out(by_method[Extraction.TREE], models, arguments.held_out / Path(gold).name)
    if arguments.output:
        arguments.output.write_text(fit(samples, None).model_dump_json() + "\n")


if __name__ == "__main__":
    main()
