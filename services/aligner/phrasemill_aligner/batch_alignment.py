"""Aligns one batch on one version of the word model."""

from functools import partial

import numpy as np

from phrasemill.batch.columns import Alignment, LinkPosteriors, Links
from phrasemill.ml.network import logistic
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats, Ints, owners
from phrasemill.numeric.sparse_counts import Counts, Sum
from phrasemill.settings import AlignMethod
from phrasemill_aligner.cascade.greedy_linking import cascade
from phrasemill_aligner.dependency.link_refiner import built_in_refiner, refiner_features
from phrasemill_aligner.dependency.model import Found, Seeds
from phrasemill_aligner.evidence.similarity import FULL
from phrasemill_aligner.grid import collect, gather
from phrasemill_aligner.hmm.agreement import LEARNT_JUMPS, Expectation, expect
from phrasemill_aligner.hmm.parameters import Side, read_side, side_counts
from phrasemill_aligner.link_classifier.features import Words, features, worth_judging
from phrasemill_aligner.link_classifier.network import KEPT, built_in_link_classifier
from phrasemill_aligner.link_classifier.word_features import traits
from phrasemill_aligner.prepared_batch import PreparedBatch

# A batch's count for a word pair is dropped under this. At 0.1, the seed pass forgets the rare
# words of long sentences, which costs half a point of error rate on news.
COUNT_FLOOR = 0.03

# The seed reads only the word and its first part, which is faster and no worse.
SEED_VIEWS = 2

# Later stages hear of every link that is this probable, or has this posterior in one direction.
BELIEF_PROBABILITY, BELIEF_POSTERIOR = 0.03, 0.2


class BatchAlignment:
    """One expectation step. The user's own links, if given, are taken as certain.

    With a `pull` it is a round of the seed pass, which has no jumps and takes no priors: they would
    teach it the chance likenesses between romanized Chinese and English.
    """

    def __init__(self, batch: PreparedBatch, model: Counts, pull: float = LEARNT_JUMPS) -> None:
        self._batch, self._model, self._grid = batch, model, batch.grid
        views = batch.views if pull == LEARNT_JUMPS else batch.views[:SEED_VIEWS]
        self._source, self._target = (
            read_side(model, k, side.views[: len(views)]) for k, side in enumerate(batch.sides)
        )
        self._counts = np.empty((len(views), self._grid.cells), np.float32)
        for view, cells in zip(views, self._counts, strict=True):
            gather(model, view, self._grid, cells)
        self._expected = Expectation.blank(self._grid)
        if batch.given is not None:
            self._take_as_given(batch.given)
            return
        if pull == LEARNT_JUMPS:
            batch.evidence.add_priors(self._counts)
        expect(self._counts, self._grid, self._source, self._target, pull, self._expected)

    def word_counts(self, views: int | None = None) -> Counts:
        """The batch's contribution to the word model, under the first few views or all."""
        expected, total = self._expected, Sum()
        for k, linked in enumerate((expected.source_linked, expected.target_linked)):
            for row in side_counts(
                k, self._batch.sides[k].views[:views], linked, expected.jumps[k]
            ):
                total.add(row)
        mass = float(expected.source_linked.sum())
        for view in self._batch.views[:views]:
            total.add(collect(expected.agreed, mass, view, self._grid, COUNT_FLOOR))
        return total.total()

    def alignment(self, decoder: Predictor | None = None) -> Alignment:
        found = self.by_dependencies() if self._batch.dependencies else None
        fixed = self._fixed_links()
        if self._batch.given is None:
            links, (source, target), columns = self.judged(found.proposed if found else fixed)
            odds = (decoder or built_in_link_classifier()).log_odds(columns)
            probability = logistic(odds).astype(np.float32)
            if found:
                fixed = self._weigh_trees(found, links, odds, probability)
        else:
            links, (source, target) = self._batch.given, self._words(self._batch.given)
            probability = source.posterior
        kept = probability > KEPT if fixed is None else fixed[self._grid.cells_of(links)]
        is_favoured = np.maximum(source.posterior, target.posterior) > BELIEF_POSTERIOR
        told = kept | is_favoured | (probability > BELIEF_PROBABILITY)
        facts = probability, target.posterior, source.posterior, target.lexical, source.lexical
        beliefs = LinkPosteriors(links.select(told), *(column[told] for column in facts))
        return Alignment(links.select(kept), beliefs, self._source.facts, self._target.facts)

    def judged(self, also: Bools | None = None) -> tuple[Links, tuple[Words, Words], Floats]:
        """The links that the decoder is asked about, and their features."""
        wanted = worth_judging(self._expected, self._grid)
        cells = np.flatnonzero(wanted if also is None else wanted | also)
        links = self._grid.links_of(cells)
        words, spelling = (
            self._words(links),
            self._batch.evidence.spelling[cells],
        )
        sides = zip(self._batch.sides, (self._source, self._target), strict=True)
        source, target = (traits(self._model, k, *side) for k, side in enumerate(sides))
        own = self._counts[0, cells], (spelling / FULL).astype(np.float32)
        return links, words, features(self._expected, self._grid, words, (source, target), own)

    def by_dependencies(self) -> Found:
        """The batch must have them."""
        grid, source, target = self._grid, self._source, self._target
        assert self._batch.dependencies
        cells = np.flatnonzero(self._batch.dependencies.is_parsed.repeat(np.diff(grid.cell_first)))
        i, j = grid.links_of(cells).tokens(grid.source_first, grid.target_first)
        counts, lexical = self._counts[:, cells], np.zeros((2, grid.cells), np.float32)
        lexical[0, cells] = _lexical(counts, source, i, target, j)
        lexical[1, cells] = _lexical(counts, target, j, source, i)
        seeds = Seeds(lexical, (source.null, target.null))
        return self._batch.dependencies.search(self._model, seeds)

    def _weigh_trees(
        self, found: Found, links: Links, odds: Floats, probability: Floats
    ) -> Bools | None:
        """Either changes `probability`, or gives the cells that are linked whatever that is."""
        trees, cells = self._batch.dependencies, self._grid.cells_of(links)
        assert trees
        if self._batch.resources.method is AlignMethod.PAPER_DEPENDENCY:
            fixed = found.best.copy()
            fixed[cells] |= ~trees.is_parsed[owners(links.first)] & (probability > KEPT)
            return fixed
        which, columns = refiner_features(trees, found, self._grid, cells, odds)
        probability[which] = built_in_refiner()(columns)
        return None

    def _fixed_links(self) -> Bools | None:
        """The cells of the cascade's links, if it is the cascade that chooses."""
        batch = self._batch
        if batch.given is not None or not batch.resources.cascade:
            return None
        strengths = partial(batch.association.strengths, self._model)
        return cascade(batch.resources.cascade, batch.evidence.listed, strengths, self._grid)

    def _words(self, links: Links) -> tuple[Words, Words]:
        cells, expected = self._grid.cells_of(links), self._expected
        source, target = links.tokens(self._grid.source_first, self._grid.target_first)
        counts = self._counts[:, cells]
        backward = _lexical(counts, self._source, source, self._target, target)
        forward = _lexical(counts, self._target, target, self._source, source)
        return (
            Words(source, expected.backward[cells], backward),
            Words(target, expected.forward[cells], forward),
        )

    def _take_as_given(self, links: Links) -> None:
        expected, cells = self._expected, self._grid.cells_of(links)
        source, target = links.tokens(self._grid.source_first, self._grid.target_first)
        # A word with several links shares one count among them, as a posterior would.
        share = 1 / np.maximum(np.bincount(source)[source], np.bincount(target)[target])
        expected.forward[:] = expected.backward[:] = expected.agreed[:] = 0
        expected.forward[cells] = expected.backward[cells] = 1
        expected.agreed[cells] = share
        np.add.at(expected.source_linked, source, share)
        np.add.at(expected.target_linked, target, share)


def _lexical(counts: Floats, side: Side, words: Ints, given_side: Side, given: Ints) -> Floats:
    probabilities = np.zeros(len(words), np.float32)
    for count, unigram, inverse in zip(counts, side.unigram, given_side.inverse_total, strict=True):
        probabilities += (count + unigram[words]) * inverse[given]
    return probabilities
