"""Scores cases as a workspace would score the entries that they are drawn from."""

import numpy as np

from phrasemill.numeric.arrays import Shorts
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.samples import Sample
from phrasemill.text.dictionary import Dictionary
from phrasemill_filter.classifiers.interface import Batch
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.words import Knowledge
from phrasemill_filter.scoring import batch_of


def batch_of_cases(cases: Sample) -> Batch:
    model = [Counts.from_bytes(cases.word_counts)] if cases.word_counts else []
    dictionary = (
        DictionaryTrie.of(Dictionary.from_bytes(cases.dictionary)) if cases.dictionary else None
    )
    return batch_of(cases.excerpt.text, cases.excerpt.alignment, Knowledge(model, dictionary))


def evidence_of(cases: Sample, scores: Shorts) -> EntryCounts:
    """For each occurrence, its entry's, if these scores stand for all of that entry's."""
    evidence = cases.entry_counts.select(cases.entry)
    mean = np.bincount(cases.entry, scores) / np.bincount(cases.entry).clip(min=1)
    sums = np.rint(mean[cases.entry] * evidence.joint_count).astype(np.int64)
    return evidence._replace(score_sum=sums)
