from importlib.resources import files

import numpy as np
import pytest
from phrasemill_filter.features import FEATURES, features
from phrasemill_filter.network import predict

from phrasemill.columns import Alignment, Beliefs, Links, Spans, WordFacts
from phrasemill.scoring import SCORE_UNIT, Evidence, built_in_model

NETWORK = built_in_model().occurrence


def described(span, doubt):
    """Three words a side, linked in order, but the middle source word may go with the first."""
    possible = Links.of([[(0, 0), (1, 0), (1, 1), (2, 2)]])
    mass = np.array([1, doubt, 1 - doubt, 1], np.float32)
    facts = WordFacts(np.full(3, 50, np.float32), np.full(3, 0.9, np.float32))
    beliefs = Beliefs(possible, mass, mass, mass, mass / 2, mass / 2)
    alignment = Alignment(possible.select(mass > 0.5), beliefs, facts, facts)
    columns = np.array([(0, *span)], np.uint16).T.copy()
    return features(alignment, Spans(*columns), np.array([0, 3]), np.array([0, 3]))


def test_features_of_one_span():
    found = dict(zip(FEATURES, described((1, 2, 1, 2), 0.4)[:, 0].tolist(), strict=True))
    assert found["source_leaving_mass"] == pytest.approx(0.4)
    assert found["target_leaving_mass"] == 0
    assert found["source_length"] == pytest.approx(np.log(2))
    assert found["source_lexical"] == pytest.approx(np.log(0.3 * 0.5) / 2)
    assert (found["source_weaker_edge"], found["source_stronger_edge"]) == pytest.approx((0.6, 1))
    assert (found["target_unlinked_edges"], found["target_sentence_edges"]) == (0, 1)


def test_a_span_that_a_likely_link_leaves_scores_lower():
    sure, doubtful = (predict(described((1, 1, 1, 1), doubt), NETWORK) for doubt in (0, 0.45))
    assert sure > doubtful


def test_the_kernel_is_the_network():
    columns = np.random.default_rng(0).normal(0, 0.3, (len(FEATURES), 1300)).astype(np.float32)
    hidden = np.maximum(columns.T @ np.array(NETWORK.hidden_weights).T + NETWORK.hidden_bias, 0)
    expected = 1 / (1 + np.exp(-hidden @ NETWORK.output_weights - NETWORK.output_bias))
    assert predict(columns, NETWORK) / SCORE_UNIT == pytest.approx(expected, abs=2e-4)


def test_an_entry_that_is_its_phrases_only_translation_outscores_a_stray_one():
    together, totals = np.array([20, 1]), np.array([20, 500])
    usual, stray = built_in_model().entry_scores(
        Evidence(together, together * 6000, totals, totals)
    )
    assert 1 > usual > stray > 0


def test_the_built_in_model_is_small():
    assert len((files("phrasemill") / "filter_model.json").read_bytes()) < 50_000
