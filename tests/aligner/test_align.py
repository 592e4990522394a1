import numpy as np
import pytest

from phrasemill.columns import Links
from phrasemill.text.batch import Text
from phrasemill.words.counts import Counts
from phrasemill.words.schedule import Step, passes
from phrasemill_aligner.align import BatchAlignment
from phrasemill_aligner.decoding import decode
from phrasemill_aligner.grid import Grid
from tests.corpora import invented


def listed(links):
    pairs = list(zip(links.source.tolist(), links.target.tolist(), strict=True))
    return [pairs[start:end] for start, end in zip(links.first, links.first[1:], strict=False)]


def trained(pairs):
    text, model = Text(*map(list, zip(*pairs, strict=True))), Counts.empty()
    for step in passes(len(pairs)):
        aligned = BatchAlignment(text, model, step)
        model = aligned.word_counts()
    return aligned.alignment()


@pytest.mark.parametrize("order", [1, -1], ids=["similar order", "opposite order"])
def test_the_true_links_are_found(order):
    pairs = [(source, " ".join(target.split()[::order])) for source, target in invented(400)]
    right = found = 0
    for (source, target), links in zip(pairs, listed(trained(pairs).links), strict=True):
        right += sum(source.split()[i][1:] == target.split()[j][1:] for i, j in links)
        found += len(links)
    assert right > 0.97 * found
    assert right > 0.97 * sum(len(source.split()) for source, _ in pairs)


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 250), (250, 1), (250, 250)])
def test_extreme_shapes_give_probabilities(rows, columns):
    source = " ".join(f"s{k % 7}" for k in range(rows))
    beliefs = trained([(source, "NULL " * (columns - 1) + "t"), ("a", "b")]).beliefs
    for posterior in (beliefs.forward, beliefs.backward):
        assert len(posterior)
        assert ((posterior >= 0) & (posterior < 1.001)).all()


def test_given_links_are_kept_exactly():
    text = Text(["a b c", "d"], ["x y", "z"], ["2-0 0-1 0-0 0-0", ""])
    links = BatchAlignment(text, Counts.empty(), Step.FINAL).alignment().links
    assert listed(links) == [[(0, 0), (0, 1), (2, 0)], []]


def test_an_unlinked_word_joins_its_neighbours_link_and_no_other():
    grid = Grid.of(np.array([0, 1, 2]), np.array([0, 5, 6]))
    links = Links.of([[(0, 0), (0, 1), (0, 2), (0, 4)], [(0, 0)]])
    forward = np.array([0.9, 0.5, 0.5, 0.5, 0.9], np.float32)
    backward = np.array([0.9, 0, 0, 0, 0.9], np.float32)
    kept = decode(*links.tokens(grid.source_first, grid.target_first), forward, backward, grid)
    assert kept.tolist() == [True, True, True, False, True]
