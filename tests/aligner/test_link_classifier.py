"""Tests of what the link classifier makes of compounds, and of an encoder's similarities."""

import random

import numpy as np
import pytest

from phrasemill.batch import stored_alignment
from phrasemill.batch.text import Text
from phrasemill.languages import SIDES
from phrasemill.text.tokens import Tokens
from phrasemill.word_model.layout import word_keys
from phrasemill.word_model.passes import Layer, Pass
from phrasemill.word_model.views import MAX_PART
from phrasemill_aligner.batch_side import BatchSide
from phrasemill_aligner.evidence.encoder import NULL_COSINE, TEMPERATURE, EncoderEvidence
from phrasemill_aligner.grid import Grid
from phrasemill_aligner.link_classifier.network import choose_links
from phrasemill_aligner.passes import run_passes
from phrasemill_filter.pair_scores import pair_scores
from tests.aligner.test_passes import NO_MODEL, links_by_pair
from tests.corpora import synthetic_pairs


@pytest.mark.parametrize(
    ("word", "beginnings", "endings"),
    [
        ("hausbau", "hau haus", "bau sbau"),
        ("e-mail", "e e- e-m e-ma e-mai", "l il ail mail -mail"),
        ("火车站", "火 火车", "站 车站"),
        ("short", "", ""),
    ],
)
def test_the_possible_parts_of_a_word(word, beginnings, endings):
    for parts, expected in zip(BatchSide([word], 2).parts, (beginnings, endings), strict=True):
        assert parts.keys.tolist() == (word_keys([expected], 2).tolist() if expected else [])


def test_a_very_long_word_has_only_so_many_parts():
    assert all(len(parts.keys) < MAX_PART for parts in BatchSide(["x" * 100_000], 2).parts)


def corpus_with_compound(compound):
    """Return pairs in which two words are known alone, and then three in which they are one."""
    generator, pairs = random.Random(0), []
    words = [("file", "datei"), ("config", "einstellung")] * 200 + [("config file", compound)] * 3
    for sides, inserted in zip(synthetic_pairs(len(words)), words, strict=True):
        tokens = [side.split() for side in sides]
        at = generator.randrange(0, len(tokens[0]), 2)
        pairs.append(
            [" ".join([*t[:at], w, *t[at:]]) for t, w in zip(tokens, inserted, strict=True)]
        )
    return Text(*map(list, zip(*pairs, strict=True)))


def probability_of_file(word):
    """Return the probability that "file" is linked with the word that stands for "config file"."""
    text = corpus_with_compound(word)
    posteriors = run_passes(text, Pass.AT_ONCE, NO_MODEL, {}).alignment.posteriors
    cell = text.source[-1].split().index("file"), text.target[-1].split().index(word)
    last = links_by_pair(posteriors.links)[-1]
    return dict(zip(last, posteriors.probability[-len(last) :], strict=True)).get(cell, 0.03)


@pytest.mark.parametrize("compound", ["einstellungsdatei", "einstellungs-datei"])
def test_a_word_is_likelier_to_belong_to_a_compound_that_has_its_translation(compound):
    assert probability_of_file(compound) > 3 * probability_of_file("einstellungsbogen")


def test_a_part_is_found_in_a_model_that_comes_in_pieces():
    text = corpus_with_compound("einstellungsdatei")
    counts = run_passes(text, Pass.AT_ONCE, NO_MODEL, {}).counts[Layer.HMM]
    half = counts._replace(value=counts.value // 2)
    whole, in_pieces = (
        run_passes(text.select(slice(-1, None)), Pass.FINAL, {Layer.HMM: parts}, {}).alignment
        for parts in ([counts], [half, counts.minus(half)])
    )
    assert in_pieces.posteriors.probability.tolist() == whole.posteriors.probability.tolist()


def test_an_encoders_posteriors_are_a_softmax_in_each_direction():
    grid = Grid.of(np.array([0, 1, 3]), np.array([0, 1, 4]))
    cosines = np.array([[10, 60, 55], [0, 100, 20]], np.uint8)
    evidence = EncoderEvidence.of([bytes([7]), cosines.tobytes()], grid)
    weights = np.exp(cosines / 100 / TEMPERATURE)
    lone, null = np.exp(0.07 / TEMPERATURE), np.exp(NULL_COSINE / TEMPERATURE)
    for axis, found in enumerate(evidence.posteriors):
        expected = weights / (weights.sum(axis=axis, keepdims=True) + null)
        assert found == pytest.approx([lone / (lone + null), *expected.ravel()], rel=1e-4)
    assert np.concatenate(evidence.greatest_cosines) == pytest.approx(
        [0.07, 0.6, 1, 0.07, 0.1, 1, 0.55]
    )
    with pytest.raises(ValueError, match="not those of these tokens"):
        EncoderEvidence.of([cosines.tobytes()], grid)


def test_similarities_link_words_that_the_corpus_has_only_once_and_score_the_pair():
    order = [3, 4, 5, 0, 1, 2]
    related = (15 + 60 * np.eye(6)[order]).astype(np.uint8).tobytes()
    source, target = ["甲 乙 丙 丁 戊 己", "子 丑 寅 卯 辰 巳"], ["u v w x y z", "o p q r s t"]
    text = Text(source, target, similarities=[related, bytes([15] * 36)])
    alignment = run_passes(text, Pass.AT_ONCE, NO_MODEL, {}).alignment
    assert links_by_pair(alignment.links)[0] == list(enumerate(order))
    stored = stored_alignment.from_bytes(stored_alignment.round_for_storage(alignment)[1])
    assert stored.target.cosine == pytest.approx([0.75] * 6 + [0.15] * 6, abs=0.001)
    firsts = Tokens.of(source).first, Tokens.of(target).first
    unlike = {side: getattr(stored, side)._replace(cosine=np.full(12, 0.15)) for side in SIDES}
    assert pair_scores(stored, *firsts)[0] > pair_scores(stored._replace(**unlike), *firsts)[0]


@pytest.mark.parametrize(("probability", "is_kept"), [(0.45, False), (0.55, True)])
def test_a_link_that_joins_two_others_must_be_likelier_than_not(probability, is_kept):
    links = [(0, 0, 0.9), (0, 1, probability), (1, 1, 0.8), (1, 2, 0.45), (2, 3, 0.45), (3, 4, 0.3)]
    source, target, probabilities = map(np.array, zip(*links, strict=True))
    expected = [True, is_kept, True, True, True, False]
    assert choose_links(probabilities, source, target).tolist() == expected
