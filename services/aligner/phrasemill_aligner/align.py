"""Aligns one batch on one version of the word model."""

from functools import cached_property

import numpy as np

from phrasemill.arrays import Floats, Hashes, Ints
from phrasemill.columns import Alignment, Beliefs, Links
from phrasemill.formats.pharaoh import parse_links
from phrasemill.text.batch import Text
from phrasemill.text.sentences import folded
from phrasemill.text.tokens import Tokens
from phrasemill.words.counts import Counts, Sum
from phrasemill.words.model import NUMBERED
from phrasemill_aligner.agreement import LEARNT_JUMPS, Expectation, expect
from phrasemill_aligner.decoding import decode
from phrasemill_aligner.grid import Grid, View, collect, gather
from phrasemill_aligner.parameters import Side, read_side, side_counts
from phrasemill_aligner.views import vocabularies

# A batch's count for a word pair is dropped under this. At 0.1, the seed pass forgets the rare
# words of long sentences, which costs half a point of error rate on news.
COUNT_FLOOR = 0.03

# The filter hears of every link whose mean posterior is above this.
BELIEF_MEAN = 0.02


class PreparedBatch:
    """Cut text as columns, ready for any number of passes."""

    def __init__(self, text: Text) -> None:
        source, target = Tokens.of(text.source, folded), Tokens.of(text.target, folded)
        self.grid = Grid.of(source.first, target.first)
        self.words = vocabularies(source), vocabularies(target)
        self.views = [View.of(*sides) for sides in zip(*self.words, strict=True)]
        self.given = None if text.links is None else Links.of(list(map(parse_links, text.links)))

    def own_part(self, model: Counts) -> Counts:
        """The counts that aligning this batch can read."""
        return model.within(self._keys, self._keys)

    @cached_property
    def _keys(self) -> Hashes:
        words = [view.words for side in self.words for view in side]
        return np.unique(np.concatenate([np.arange(NUMBERED, dtype=np.uint64), *words]))


class BatchAlignment:
    """One expectation step. The user's own links, if given, are taken as certain."""

    def __init__(self, batch: PreparedBatch, model: Counts, pull: float = LEARNT_JUMPS) -> None:
        self._grid, self._words, self._views = batch.grid, batch.words, batch.views
        self._source, self._target = (read_side(model, k, self._words[k]) for k in (0, 1))
        self._counts = np.empty((len(self._views), self._grid.cells), np.float32)
        for view, cells in zip(self._views, self._counts, strict=True):
            gather(model, view, self._grid, cells)
        self._expected = Expectation.blank(self._grid)
        if batch.given is None:
            expect(self._counts, self._grid, self._source, self._target, pull, self._expected)
        else:
            self._take_as_given(batch.given)

    def word_counts(self) -> Counts:
        """The batch's contribution to the word model."""
        expected = self._expected
        total = Sum()
        for side, linked in enumerate((expected.source_linked, expected.target_linked)):
            for row in side_counts(side, self._words[side], linked, expected.jumps[side]):
                total.add(row)
        for view in self._views:
            total.add(collect(expected.agreed, view, self._grid, COUNT_FLOOR))
        return total.total()

    def alignment(self) -> Alignment:
        cells = np.flatnonzero(self._expected.forward + self._expected.backward > 2 * BELIEF_MEAN)
        forward, backward = self._expected.forward[cells], self._expected.backward[cells]
        possible = self._grid.links_of(cells)
        source, target = possible.tokens(self._grid.source_first, self._grid.target_first)
        counts = self._counts[:, cells]
        beliefs = Beliefs(
            possible,
            forward,
            backward,
            _lexical(counts, self._target, target, self._source, source),
            _lexical(counts, self._source, source, self._target, target),
        )
        kept = decode(source, target, forward, backward, self._grid)
        return Alignment(possible.select(kept), beliefs, self._source.facts, self._target.facts)

    def _take_as_given(self, links: Links) -> None:
        expected, cells = self._expected, self._grid.cells_of(links)
        source, target = links.tokens(self._grid.source_first, self._grid.target_first)
        # A word with several links shares one count among them, as a posterior would.
        share = 1 / np.maximum(np.bincount(source)[source], np.bincount(target)[target])
        expected.forward[cells] = expected.backward[cells] = 1
        expected.agreed[cells] = share
        np.add.at(expected.source_linked, source, share)
        np.add.at(expected.target_linked, target, share)


def _lexical(counts: Floats, side: Side, words: Ints, given_side: Side, given: Ints) -> Floats:
    by_view = (counts + side.unigram[:, words]) * given_side.inverse_total[:, given]
    probabilities: Floats = by_view.sum(axis=0)
    return probabilities
