import pytest

from phrasemill.batch.text import Text
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.passes import run_passes
from tests.corpora import synthetic_pairs

NO_MODEL = {layer: [] for layer in Layer}


def links_by_pair(links):
    pairs = list(zip(links.source.tolist(), links.target.tolist(), strict=True))
    return [pairs[start:end] for start, end in zip(links.first, links.first[1:], strict=False)]


def align_pairs(pairs):
    text = Text(*map(list, zip(*pairs, strict=True)))
    return run_passes(text, Pass.AT_ONCE, NO_MODEL, {}).alignment


@pytest.mark.parametrize("order", [1, -1], ids=["similar order", "opposite order"])
def test_the_true_links_are_found(order):
    pairs = [(source, " ".join(target.split()[::order])) for source, target in synthetic_pairs(400)]
    correct = predicted = 0
    for (source, target), links in zip(pairs, links_by_pair(align_pairs(pairs).links), strict=True):
        correct += sum(source.split()[i][1:] == target.split()[j][1:] for i, j in links)
        predicted += len(links)
    assert correct > 0.97 * predicted
    assert correct > 0.97 * sum(len(source.split()) for source, _ in pairs)


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 250), (250, 1), (250, 250)])
def test_extreme_shapes_give_probabilities(rows, columns):
    source = " ".join(f"s{k % 7}" for k in range(rows))
    posteriors = align_pairs([(source, "NULL " * (columns - 1) + "t"), ("a", "b")]).posteriors
    for posterior in (posteriors.forward, posteriors.backward):
        assert len(posterior)
        assert ((posterior >= 0) & (posterior < 1.001)).all()


def test_given_links_are_kept_exactly():
    text = Text(["a b c", "d"], ["x y", "z"], ["2-0 0-1 0-0 0-0", ""])
    links = run_passes(text, Pass.AT_ONCE, NO_MODEL, {}).alignment.links
    assert links_by_pair(links) == [[(0, 0), (0, 1), (2, 0)], []]


def test_two_words_that_stand_for_one_both_get_its_link():
    pairs = [(s, s.replace("s", "t").replace("t3 ", "x y ")) for s, _ in synthetic_pairs(400)]
    has_both_links = [
        {(s.split().index("s3"), t.split().index(word)) for word in "xy"} <= set(links)
        for (s, t), links in zip(pairs, links_by_pair(align_pairs(pairs).links), strict=True)
        if "x y" in t
    ]
    assert sum(has_both_links) > 0.9 * len(has_both_links) > 20


def test_all_passes_at_once_give_what_they_give_one_by_one():
    text, model = Text(*map(list, zip(*synthetic_pairs(30), strict=True))), {}
    for pass_ in (Pass.SEED, Pass.HMM):
        model |= {
            layer: [counts] for layer, counts in run_passes(text, pass_, model, {}).counts.items()
        }
    expected = run_passes(text, Pass.FINAL, model, {}).alignment.posteriors.forward.tolist()
    superseded = {layer: counts for layer, (counts,) in model.items()}
    for outcome in (
        run_passes(text, Pass.AT_ONCE, NO_MODEL, {}),
        run_passes(text, Pass.AT_ONCE, model, superseded),
    ):
        assert outcome.alignment.posteriors.forward.tolist() == expected
