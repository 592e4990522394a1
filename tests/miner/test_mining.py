"""Tests of both methods of mining, on made-up languages whose true pairs are known."""

import random

import numpy as np
import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.languages import LanguagePair
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.standalone.training import train_on_pairs
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.mining.margin_miner import run_rounds
from phrasemill_miner.mining.pairs import ScoredPairs
from phrasemill_miner.mining.svm.features import han_features
from phrasemill_miner.mining.svm.miner import SvmMiner
from tests.corpora import synthetic_pairs

PAIR = LanguagePair("xx", "xx")
ROWS = [row for row in synthetic_pairs(4000, words=600) if row[0].count(" ") > 4]
SEED, TRUE = ROWS[:1200], ROWS[1200:1500]
SOURCES = [source for source, _ in ROWS[1200:1900]]
TARGETS = random.Random(0).sample([target for _, target in TRUE + ROWS[1900:2300]], 700)


def trained_on(pairs):
    return PriorKnowledge(PAIR, train_on_pairs(pairs, PAIR))


def f1(pairs):
    found = {(SOURCES[i], TARGETS[j]) for i, j, score in zip(*pairs, strict=True) if score >= 0.5}
    return 2 * len(found & set(TRUE)) / (len(found) + len(TRUE))


def test_the_margin_finds_the_pairs_and_no_others():
    knowledge = trained_on(SEED)
    *_, last = run_rounds(SOURCES, TARGETS, knowledge)
    assert f1(last.chosen) > 0.97
    *_, unrelated = run_rounds(SOURCES[300:], TARGETS, knowledge)
    assert (unrelated.chosen.score >= 0.5).sum() <= 8


def test_each_round_learns_from_the_last():
    known = range(0, 600, 3)
    words = Dictionary(tuple(f"s{n}" for n in known), tuple(f"t{n}" for n in known))
    first, *_, last = run_rounds(SOURCES, TARGETS, PriorKnowledge(PAIR, None, words))
    assert f1(last.chosen) > f1(first.chosen) + 0.15


@pytest.mark.parametrize("sentences", [["。"], ["a"], ["a b", "c"]])
def test_tiny_texts_give_finite_scores(sentences):
    for done in run_rounds(sentences, ["a", "z"], PriorKnowledge(PAIR)):
        assert all(np.isfinite(values).all() for values in done.features.values())


def test_a_sentence_is_in_one_pair_at_most():
    pairs = ScoredPairs(
        np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), np.array([0.8, 0.7, 0.9, 0.1])
    )
    assert pairs.one_to_one().score.tolist() == [0.7, 0.9]


def test_the_papers_method_trains_itself_from_the_seed():
    sizes = []
    miner = SvmMiner(SEED, lambda pairs: sizes.append(len(pairs)) or trained_on(pairs))
    assert sizes == [900, 1200]
    assert f1(miner.mine(SOURCES, TARGETS)) > 0.9
    with pytest.raises(PhrasemillError, match="too few examples"):
        SvmMiner(SEED[:9], trained_on)


def test_han_characters_are_common_in_any_of_their_forms():
    counts, shares, _, *common = np.split(
        han_features("无水硫酸，发雪。", "無水硫酸の発見"), [2, 4, 5, 8, 11, 14]
    )
    assert (counts.tolist(), shares.tolist()) == ([6, 6], [6 / 8, 6 / 7])
    assert [row.tolist() for row in common] == [
        [5, 5 / 6, 5 / 6],
        [3, 3 / 4, 3 / 4],
        [2, 1, 1],
        [1, 1, 1],
    ]
