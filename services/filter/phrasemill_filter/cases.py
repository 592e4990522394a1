"""Scores cases as a workspace would score the entries that they are drawn from."""

import numpy as np

from phrasemill.arrays import Shorts
from phrasemill.scoring.cases import Cases
from phrasemill.scoring.entries import Evidence
from phrasemill.words.counts import Counts
from phrasemill.words.wordbook import Wordbook
from phrasemill_filter.classifiers.interface import Batch
from phrasemill_filter.evidence.dictionary import Dictionary
from phrasemill_filter.evidence.words import Knowledge
from phrasemill_filter.scoring import batch_of


def batch_of_cases(cases: Cases) -> Batch:
    model = [Counts.from_bytes(cases.word_counts)] if cases.word_counts else []
    dictionary = Dictionary.of(Wordbook.from_bytes(cases.wordbook)) if cases.wordbook else None
    return batch_of(cases.excerpt.text, cases.excerpt.alignment, Knowledge(model, dictionary))


def evidence_of(cases: Cases, scores: Shorts) -> Evidence:
    """For each occurrence, its entry's, if these scores stand for all of that entry's."""
    evidence = cases.evidence.select(cases.entry)
    mean = np.bincount(cases.entry, scores) / np.bincount(cases.entry).clip(min=1)
    sums = np.rint(mean[cases.entry] * evidence.together).astype(np.int64)
    return evidence._replace(score_sum=sums)
