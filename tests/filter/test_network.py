from importlib.resources import files

import numpy as np
import pytest

from phrasemill.batch.columns import Alignment, LinkPosteriors, Links, Spans, WordStatistics
from phrasemill.batch.text import Text
from phrasemill.scoring.entry_counts import EntryCounts
from phrasemill.scoring.filter_models import built_in_model
from phrasemill_filter.classifiers.network import FEATURES, NetworkClassifier
from phrasemill_filter.scoring import make_batch

NETWORK = built_in_model().occurrence
CLASSIFIER = NetworkClassifier(built_in_model())


def span_features(span, doubt):
    """Return a span's features in a pair of three words a side, linked in order.

    The middle source word goes with the first target word instead, with probability `doubt`.
    """
    possible = Links.of([[(0, 0), (1, 0), (1, 1), (2, 2)]])
    mass = np.array([1, doubt, 1 - doubt, 1], np.float32)
    stats = WordStatistics(np.full(3, 50, np.float32), np.full(3, 0.9, np.float32))
    posteriors = LinkPosteriors(possible, mass, mass, mass, mass / 2, mass / 2)
    alignment = Alignment(possible.select(mass > 0.5), posteriors, stats, stats)
    columns = np.array([(0, *span)], np.uint16).T.copy()
    return CLASSIFIER.features(make_batch(Text(["a b ，"], ["x y ."]), alignment), Spans(*columns))


def test_features_of_one_span():
    features = dict(zip(FEATURES, span_features((1, 2, 1, 2), 0.4)[:, 0].tolist(), strict=True))
    assert features["source_leaving_mass"] == pytest.approx(0.4)
    assert features["target_leaving_mass"] == 0
    assert features["source_length"] == pytest.approx(np.log(2))
    assert features["source_lexical"] == pytest.approx(np.log(0.3 * 0.5) / 2)
    assert (features["source_weaker_edge"], features["source_stronger_edge"]) == pytest.approx(
        (0.6, 1)
    )
    assert (features["target_unlinked_edges"], features["target_sentence_edges"]) == (0, 1)
    assert (features["unlike_symbols"], features["source_symbols"]) == (1, 1)
    assert features["length_difference"] == 0


def test_every_feature_is_under_one_heading_of_an_explanation():
    named = sorted(name for names in CLASSIFIER.feature_groups.values() for name in names)
    assert named == sorted({n.removeprefix("source_").removeprefix("target_") for n in FEATURES})


def test_a_span_that_a_likely_link_leaves_scores_lower():
    sure, doubtful = (CLASSIFIER.predict(span_features((1, 1, 1, 1), doubt)) for doubt in (0, 0.45))
    assert sure > doubtful


def test_the_kernel_is_the_network():
    columns = np.random.default_rng(0).normal(0, 0.3, (len(FEATURES), 1300)).astype(np.float32)
    hidden = np.maximum(columns.T @ np.array(NETWORK.hidden_weights).T + NETWORK.hidden_bias, 0)
    expected = 1 / (1 + np.exp(-hidden @ NETWORK.output_weights - NETWORK.output_bias))
    assert CLASSIFIER.predict(columns) == pytest.approx(expected, abs=2e-4)


def test_an_entry_that_is_its_phrases_only_translation_outscores_a_stray_one():
    joint, totals = np.array([20, 1]), np.array([20, 500])
    usual, stray = built_in_model().entry_scores(EntryCounts(joint, joint * 6000, totals, totals))
    assert 1 > usual > stray > 0


def test_the_built_in_models_are_small():
    folders = map(
        files, ("phrasemill.scoring", "phrasemill_filter", "phrasemill_filter.moses_tables")
    )
    models = [
        file for folder in folders for file in folder.iterdir() if file.name.endswith(".json")
    ]
    assert len(models) == 6
    assert sum(len(file.read_bytes()) for file in models) < 50_000


@pytest.mark.parametrize("surplus", [-1, 1])
def test_a_network_refuses_another_number_of_features(surplus):
    with pytest.raises(ValueError, match=f"has {len(FEATURES)} features"):
        CLASSIFIER.predict(np.zeros((len(FEATURES) + surplus, 1), np.float32))
