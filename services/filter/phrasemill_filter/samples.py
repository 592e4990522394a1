"""Scoring of a sample, as a workspace would score the entries that it is drawn from."""

import numpy as np

from phrasemill.numeric.arrays import Shorts
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.samples import Sample
from phrasemill.text.dictionary import Dictionary
from phrasemill_filter.classifiers.interface import FilterBatch
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.scoring import make_batch


def sample_batch(sample: Sample) -> FilterBatch:
    """Prepare a sample for the classifiers, with the word counts and dictionary that it holds."""
    model = [Counts.from_bytes(sample.word_counts)] if sample.word_counts else []
    dictionary = Dictionary.from_bytes(sample.dictionary) if sample.dictionary else Dictionary()
    resources = WordResources(model, DictionaryTrie.of(dictionary), sample.tokenizer)
    return make_batch(sample.excerpt.text, sample.excerpt.alignment, resources)


def rescored_counts(sample: Sample, scores: Shorts) -> EntryCounts:
    """Return the counts of each occurrence's entry, with sums that follow these scores.

    The mean score of an entry's occurrences in the sample stands for all of its occurrences.
    """
    counts = sample.entry_counts.select(sample.entry)
    mean = np.bincount(sample.entry, scores) / np.bincount(sample.entry).clip(min=1)
    sums = np.rint(mean[sample.entry] * counts.joint_count).astype(np.int64)
    return counts._replace(score_sum=sums)
