"""Tests of the regression and naive Bayes filters, and of the features that they read."""

import numpy as np
import pytest
from hypothesis import given

from phrasemill.batch.columns import Links, Spans
from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import FilterKind
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.interface import FilterBatch
from phrasemill_filter.classifiers.naive_bayes import NaiveBayes
from phrasemill_filter.classifiers.regression import Regression, log_model_1
from phrasemill_filter.features.cells import Cells
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.symbols import symbol_ids
from phrasemill_filter.features.words import BatchWords, WordResources
from tests.corpora import linked_pairs


def spans(*rows):
    return Spans(*np.array(rows, np.uint16).T.copy())


def named_features(classifier, source, target, links=(), resources=WordResources()):  # noqa: B008
    """Return the features, by name, of a phrase pair that is a whole sentence pair."""
    batch = FilterBatch(BatchWords(Text([source], [target]), resources), Links.of([list(links)]))
    whole = spans((0, 0, source.count(" "), 0, target.count(" ")))
    return dict(
        zip(classifier.feature_names, classifier.features(batch, whole)[:, 0].tolist(), strict=True)
    )


def test_model_1_gives_the_papers_worked_example():
    table = [
        [0.574819, 0, 0, 0.00066778],
        [0.00963629, 0, 0.0670006, 0.0145582],
        [0, 0, 0.732574, 0],
        [0, 0.257991, 0.0352121, 0],
        [0, 0.00000886, 0.00005538, 0],
        [0, 0, 0, 0.0653459],
    ]
    cells = Cells.of(np.array([0, 6]), np.array([0, 4]))
    (log_probability,) = log_model_1(cells, np.ravel(table), spans((0, 0, 5, 0, 3)))
    assert np.exp(log_probability) == pytest.approx(3.0285e-12, rel=1e-4, abs=0)


@given(linked_pairs(), linked_pairs())
def test_a_rectangle_of_cells_has_the_links_inside_it(first, second):
    source, target, links = second
    firsts = (np.cumsum([0, len(first[k]), len(second[k])]) for k in (0, 1))
    cells, a, d = Cells.of(*firsts), len(source) // 2, len(target) // 2
    marks, span = cells.link_mask(Links.of([first[2], links])), spans((1, a, len(source) - 1, 0, d))
    inside = [(i, j) for i, j in links if i >= a and j <= d]
    assert cells.sums(marks, span) == len(inside)
    assert cells.count_marked_words(marks, span) == len({i for i, _ in inside})


def test_the_features_come_from_the_word_models_counts():
    text = Text(["a b"] * 3 + ["a"], ["x y"] * 3 + ["z"], ["0-0 1-1"] * 3 + ["0-0"])
    model = BatchAlignment(PreparedBatch(text, AlignerResources()), Counts.empty()).word_counts()
    features = named_features(Regression, "A b", "x y z", [(0, 0), (1, 1)], WordResources([model]))
    assert features["literality"] == pytest.approx(2 / 5)
    assert features["model_1"] == pytest.approx(np.log(2 * 1 / 4**2) / 2)
    assert features["length_deviation"] == pytest.approx(1 / 3**0.5)
    features = named_features(NaiveBayes, "a b ،", "z ，", resources=WordResources([model]))
    expected = [1, 0, 1 / 3, np.log1p(1 / 3)]
    assert list(features.values()) == pytest.approx(expected)
    assert (
        named_features(NaiveBayes, "a b", "x", resources=WordResources([model]))["translated"]
        == 0.5
    )


@pytest.mark.parametrize(
    ("word", "other", "share"),
    [
        ("ئۈرۈمچى", "乌鲁木齐", 1),
        ("ئۈرۈمچىنىڭ", "乌鲁木齐", 1),  # With a suffix, as in the paper.
        ("مەكتىپى", "学校", 1),  # The suffix changes the stem's last vowel.
        ("学校", "مەكتەپلەر", 1),
        ("ئۈرۈمچى", "学校", 0),
        ("on", "在", 1),
        ("onion", "在", 0),  # Too short a stem.
    ],
)
def test_a_dictionary_finds_words_under_their_suffixes(word, other, share):
    dictionary = Dictionary(("ئۈرۈمچى", "مەكتەپ", "on"), ("乌鲁木齐", "学校", "在"))
    features = named_features(
        NaiveBayes, word, other, resources=WordResources((), DictionaryTrie(dictionary))
    )
    assert features["translated"] == share
    assert np.isnan(features["co_occurrence"])


def test_symbols_match_across_scripts():
    groups = [
        ["،", "，", ",", "、"],
        ["«", "“", '"', "」", "《"],
        ["؟", "？"],
        ["。", "।", "."],
        ["a", "1.5"],
    ]
    ids = [set(symbol_ids(group).tolist()) for group in groups]
    assert ([len(group) for group in ids], len(set.union(*ids)), ids[-1]) == ([1] * 5, 5, {0})


@pytest.mark.parametrize("kind", list(FilterKind))
def test_each_classifier_learns_what_its_labels_say(kind):
    """The labels follow one feature the wrong way round, which no built-in model does."""
    classifier, generator = classifier_of(built_in_model(kind)), np.random.default_rng(0)
    typical = np.array(built_in_model(kind).typical, np.float32)[:, None]
    columns = typical + generator.random((len(typical), 2000), np.float32)
    wanted = {"default": "source_leaving_mass", "regression": "literality"}.get(kind, "translated")
    values = columns[classifier.feature_names.index(wanted)] * (1 if kind == "default" else -1)
    if kind == "naive-bayes":
        columns[1] = values = generator.random(2000)
        values = -values
    right = values > np.quantile(values, 0.3)
    model = classifier.refit(columns, right, np.ones(2000))
    threshold = 0.5 if kind == "default" else model.threshold
    assert np.mean((classifier.predict(columns) >= threshold) == right) < 0.75
    assert np.mean((classifier_of(model).predict(columns) >= threshold) == right) > 0.9


def test_the_regression_keeps_as_many_as_were_right():
    generator = np.random.default_rng(0)
    columns = generator.random((3, 1000), np.float32)
    right = columns[0] + generator.normal(0, 0.5, 1000) > 0.3
    model = Regression.refit(columns, right, np.ones(1000))
    assert (Regression(model).predict(columns) >= model.threshold).sum() == pytest.approx(
        right.sum(), abs=2
    )
