"""Labels the occurrences in gold sentences by the gold links, with every filter's features."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.gold import TOKENIZED, texts_with_gold
from phrasemill.batch.columns import Alignment, Spans
from phrasemill.batch.text import Text
from phrasemill.evaluation.gold import GoldPair, read_gold
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats, Ints
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.scoring.entry_counts import EntryCounts, fixed_point
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.settings import Extraction, FilterKind
from phrasemill.system.cores import cores
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.standalone.training import train_model
from phrasemill_extractor.candidates import extract
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.interface import Classifier
from phrasemill_filter.classifiers.naive_bayes import NaiveBayes
from phrasemill_filter.classifiers.network import NetworkClassifier
from phrasemill_filter.classifiers.regression import Regression
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.pair_scores import pair_scores
from phrasemill_filter.scoring import discount, make_batch
from training.encoded_texts import CachingEncoder

METHODS = (Extraction.TREE, Extraction.CONSISTENT)
CLASSIFIERS: dict[FilterKind, type[Classifier]] = {
    FilterKind.DEFAULT: NetworkClassifier,
    FilterKind.REGRESSION: Regression,
    FilterKind.NAIVE_BAYES: NaiveBayes,
}


class Sample(NamedTuple):
    """Every occurrence of the entries that occur in a gold sentence, under one method."""

    name: str
    method: Extraction
    gold: list[GoldPair]
    spans: Spans
    columns: dict[FilterKind, Floats]  # (features, occurrences)
    discount: Doubles  # The factor for its sentence pair's score.
    sentence: Ints  # The gold sentence, or a negative number.
    right: Bools
    entry: Ints
    source_count: Ints
    target_count: Ints

    def entry_counts(self, model: FilterModel) -> EntryCounts:
        """Return the counts of each occurrence's entry, with this model's scores summed."""
        scores = classifier_of(model).predict(self.columns[model.kind]) * self.discount
        sums = np.bincount(self.entry, fixed_point(scores)).astype(np.int64)
        joint_count = np.bincount(self.entry)[self.entry]
        return EntryCounts(joint_count, sums[self.entry], self.source_count, self.target_count)

    def scores(self, model: FilterModel) -> Doubles:
        """Return this model's score for each occurrence's entry."""
        return model.entry_scores(self.entry_counts(model))


class GoldSet(NamedTuple):
    """A gold set, with the batches of its corpus and the word model that is trained on both."""

    name: str
    gold: list[GoldPair]
    texts: list[Text]  # The corpus, and then the gold sentences.
    words: Counts

    @classmethod
    def read(cls, corpus: str, gold_file: str, encoder: CachingEncoder | None = None) -> "GoldSet":
        gold = read_gold(gold_file)
        texts = texts_with_gold(corpus, gold)
        texts = list(map(encoder.with_similarities, texts)) if encoder else texts
        words = train_model(lambda _: texts, AlignerResources(), cores())
        return cls(Path(gold_file).name, gold, texts, words)

    def samples(
        self, classifier: Predictor | None = None, methods: tuple[Extraction, ...] = METHODS
    ) -> list[Sample]:
        """Align with this link classifier or the built-in one, and return a sample per method."""
        alignments = [
            BatchAlignment(PreparedBatch(text, AlignerResources()), self.words).alignment(
                classifier
            )
            for text in self.texts
        ]
        starts = np.cumsum([0] + [len(text.source) for text in self.texts])
        starts -= starts[-1] - len(self.gold)
        return [self._sample(method, alignments, starts) for method in methods]

    def _sample(self, method: Extraction, alignments: list[Alignment], starts: Ints) -> Sample:
        """Extract by one method. `starts` numbers each batch's first pair, with gold from 0."""
        settings = TOKENIZED._replace(extract=method)
        aligned = list(zip(self.texts, alignments, strict=True))
        extracted = [extract(text, alignment, settings) for text, alignment in aligned]
        sentence = np.concatenate(
            [c.spans.pair + s for c, s in zip(extracted, starts, strict=False)]
        )
        source_id = np.concatenate([candidates.source_id for candidates in extracted])
        target_id = np.concatenate([candidates.target_id for candidates in extracted])
        entry_id = source_id * np.uint64(3) + target_id
        wanted = np.isin(entry_id, entry_id[sentence >= 0])
        by_batch = np.split(wanted, np.cumsum([len(c.source_id) for c in extracted]))
        spans, discounts = [], []
        columns: dict[FilterKind, list[Floats]] = {kind: [] for kind in FilterKind}
        for (text, alignment), candidates, keep in zip(aligned, extracted, by_batch, strict=False):
            spans.append(candidates.spans.select(keep))
            batch = make_batch(text, alignment, WordResources([self.words]))
            for kind, classifier in CLASSIFIERS.items():
                columns[kind].append(classifier.features(batch, spans[-1]))
            pairs = pair_scores(alignment, batch.words.source.first, batch.words.target.first)
            discounts.append(discount(pairs)[spans[-1].pair])
        all_spans = Spans(*np.concatenate(spans, axis=1))
        rows = zip(sentence[wanted], *(column.tolist() for column in all_spans[1:]), strict=True)
        return Sample(
            name=self.name,
            method=method,
            gold=self.gold,
            spans=all_spans,
            columns={kind: np.hstack(parts) for kind, parts in columns.items()},
            discount=np.concatenate(discounts),
            sentence=sentence[wanted],
            right=np.array([s >= 0 and self.gold[s].is_consistent(*span) for s, *span in rows]),
            entry=np.unique(entry_id[wanted], return_inverse=True)[1],
            source_count=_frequencies(source_id)[wanted],
            target_count=_frequencies(target_id)[wanted],
        )


def _frequencies(ids: Array) -> Ints:
    """Return how often each item's id occurs among all the ids."""
    _, index, counts = np.unique(ids, return_inverse=True, return_counts=True)
    return counts[index]
