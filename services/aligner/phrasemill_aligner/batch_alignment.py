"""The alignment of one batch under one version of the word model."""

from functools import partial

import numpy as np

from phrasemill.batch.columns import Alignment, LinkPosteriors, Links, WordStatistics
from phrasemill.ml.network import logistic
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats, Ints, group_ids
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import AlignMethod
from phrasemill_aligner.cascade.greedy_linking import cascade
from phrasemill_aligner.dependency.link_refiner import built_in_refiner, refiner_features
from phrasemill_aligner.dependency.model import Priors, TreeLinks
from phrasemill_aligner.evidence.similarity import MAX_SIMILARITY
from phrasemill_aligner.grid import Posteriors, collect_counts, gather_counts
from phrasemill_aligner.hmm.agreement import USE_JUMPS, Expectation, e_step
from phrasemill_aligner.hmm.parameters import HmmSide, read_params, side_counts
from phrasemill_aligner.link_classifier.compounds import part_features
from phrasemill_aligner.link_classifier.context import candidate_cells
from phrasemill_aligner.link_classifier.encoder_features import encoder_candidates, encoder_features
from phrasemill_aligner.link_classifier.features import LinkWords, SideFeatures, link_features
from phrasemill_aligner.link_classifier.network import built_in_link_classifier, choose_links
from phrasemill_aligner.link_classifier.word_features import word_features
from phrasemill_aligner.prepared_batch import PreparedBatch

# A batch's count for a word pair is dropped under this. At the HMM's floor, the seed pass would
# forget the rare words of long sentences, which costs half a point of error rate on news.
SEED_FLOOR, HMM_FLOOR = 0.03, 0.1

# The seed pass reads only the word and its first part, which is faster and no worse.
SEED_VIEWS = 2

# Later stages receive every link that is this probable, or has this posterior in one direction.
MIN_PROBABILITY, MIN_POSTERIOR = 0.03, 0.2


class BatchAlignment:
    """One expectation step over a batch. User-supplied links, if any, are taken as certain.

    With a diagonal `tension` it is a round of the seed pass, which has no jumps and takes no
    priors: they would teach it the chance likenesses between romanized Chinese and English.
    """

    def __init__(self, batch: PreparedBatch, model: Counts, tension: float = USE_JUMPS) -> None:
        self._batch, self._model, self._grid = batch, model, batch.grid
        self._floor = HMM_FLOOR if tension == USE_JUMPS else SEED_FLOOR
        views = batch.views if tension == USE_JUMPS else batch.views[:SEED_VIEWS]
        self._source, self._target = (
            read_params(model, k, side.views[: len(views)]) for k, side in enumerate(batch.sides)
        )
        self._counts = np.empty((len(views), self._grid.cells), np.float32)
        for view, cells in zip(views, self._counts, strict=True):
            gather_counts(model, view, self._grid, cells)
        self._expected = Expectation.allocate(self._grid)
        if batch.given is not None:
            self._use_given_links(batch.given)
            return
        if tension == USE_JUMPS:
            batch.evidence.add_priors(self._counts)
        e_step(self._counts, self._grid, self._source, self._target, tension, self._expected)

    def word_counts(self, views: int | None = None) -> Counts:
        """Return the batch's contribution to the word model, under the first `views` or all."""
        expected, total = self._expected, CountsSum()
        for k, linked in enumerate((expected.source_linked, expected.target_linked)):
            vocabularies = self._batch.sides[k].views[:views]
            for row in side_counts(k, vocabularies, linked, expected.jumps[k]):
                total.add(row)
        mass = float(expected.source_linked.sum())
        for view in self._batch.views[:views]:
            total.add(collect_counts(expected.agreed, mass, view, self._grid, self._floor))
        return total.total()

    def alignment(self, classifier: Predictor | None = None) -> Alignment:
        """Choose the batch's links. `classifier` replaces the built-in link classifier."""
        tree_links = self.align_trees() if self._batch.dependencies else None
        fixed = self._cascade_cells()
        if self._batch.given is None:
            extra_cells = tree_links.proposed_cells if tree_links else fixed
            links, (source, target), columns = self.classifier_input(extra_cells)
            has_encoder = self._batch.evidence.encoder is not None
            classifier = classifier or built_in_link_classifier(with_encoder=has_encoder)
            log_odds = classifier.log_odds(columns)
            probability = logistic(log_odds).astype(np.float32)
            if tree_links:
                fixed = self._apply_dependencies(tree_links, links, log_odds, probability)
        else:
            links = self._batch.given
            source, target = self._link_words(links)
            probability = source.posterior
        if fixed is None:
            kept = choose_links(probability, source.token, target.token)
        else:
            kept = fixed[self._grid.cells_of(links)]
        is_favoured = np.maximum(source.posterior, target.posterior) > MIN_POSTERIOR
        possible = kept | is_favoured | (probability > MIN_PROBABILITY)
        posteriors = LinkPosteriors(
            links=links.select(possible),
            probability=probability[possible],
            forward=target.posterior[possible],
            backward=source.posterior[possible],
            forward_lexical=target.lexical[possible],
            backward_lexical=source.lexical[possible],
        )
        return Alignment(links.select(kept), posteriors, *self._word_statistics())

    def classifier_input(
        self, extra_cells: Bools | None = None
    ) -> tuple[Links, tuple[LinkWords, LinkWords], Floats]:
        """Return the candidate links, their source and target words, and their features.

        The candidates are those that the HMMs or an encoder suggest, and the cells in the mask
        `extra_cells`.
        """
        posteriors = Posteriors(self._expected.forward, self._expected.backward)
        candidates = candidate_cells(posteriors, self._grid)
        if encoder := self._batch.evidence.encoder:
            candidates |= encoder_candidates(encoder)
        cells = np.flatnonzero(candidates if extra_cells is None else candidates | extra_cells)
        links = self._grid.links_of(cells)
        words = self._link_words(links)
        spelling = (self._batch.evidence.spelling[cells] / MAX_SIMILARITY).astype(np.float32)
        tokens = words[0].token, words[1].token
        sides = [self._side_features(side, tokens) for side in (0, 1)]
        counts = self._counts[0, cells]
        columns = link_features(posteriors, self._grid, words, sides, counts, spelling)
        if encoder:
            columns = np.vstack([columns, encoder_features(encoder, self._grid, cells, tokens)])
        return links, words, columns

    def align_trees(self) -> TreeLinks:
        """Align with the dependency model, seeded by the HMMs. The batch must have trees."""
        grid, source, target = self._grid, self._source, self._target
        trees = self._batch.dependencies
        assert trees
        cells = np.flatnonzero(trees.is_parsed.repeat(np.diff(grid.cell_first)))
        i, j = grid.links_of(cells).tokens(grid.source_first, grid.target_first)
        counts, lexical = self._counts[:, cells], np.zeros((2, grid.cells), np.float32)
        lexical[0, cells] = _word_probs(counts, source, i, target, j)
        lexical[1, cells] = _word_probs(counts, target, j, source, i)
        return trees.search(self._model, Priors(lexical, (source.null, target.null)))

    def _apply_dependencies(
        self, tree_links: TreeLinks, links: Links, log_odds: Floats, probability: Floats
    ) -> Bools | None:
        """Apply the dependency model's result to the link classifier's.

        The paper's method returns a mask of the cells to link, whatever their probability. The
        other refines `probability` in place and returns None.
        """
        trees, cells = self._batch.dependencies, self._grid.cells_of(links)
        assert trees
        if self._batch.resources.method is AlignMethod.PAPER_DEPENDENCY:
            fixed = tree_links.best.copy()
            is_unparsed = ~trees.is_parsed[group_ids(links.first)]
            tokens = links.tokens(self._grid.source_first, self._grid.target_first)
            fixed[cells] |= is_unparsed & choose_links(probability, *tokens)
            return fixed
        refined, columns = refiner_features(trees, tree_links, self._grid, cells, log_odds)
        probability[refined] = built_in_refiner()(columns)
        return None

    def _cascade_cells(self) -> Bools | None:
        """Return a mask of the cells that the cascade links, or None if it is not in use."""
        batch = self._batch
        if batch.given is not None or not batch.resources.cascade:
            return None
        strengths = partial(batch.association.strengths, self._model)
        return cascade(batch.resources.cascade, batch.evidence.dictionary, strengths, self._grid)

    def _word_statistics(self) -> tuple[WordStatistics, WordStatistics]:
        """Return the statistics of both sides' tokens, with the cosines of any encoder."""
        source, target = self._source.stats, self._target.stats
        if self._batch.given is None and (encoder := self._batch.evidence.encoder):
            by_source, by_target = encoder.greatest_cosines
            return source._replace(cosine=by_source), target._replace(cosine=by_target)
        return source, target

    def _side_features(self, side: int, tokens: tuple[Ints, Ints]) -> SideFeatures:
        """Return the word and part features of the source (`side` 0) or the target (1)."""
        params, texts = (self._source, self._target)[side], self._batch.sides
        return SideFeatures(
            params.stats.occurrences,
            word_features(self._model, side, texts[side], params),
            part_features(self._model, side, texts, tokens),
        )

    def _link_words(self, links: Links) -> tuple[LinkWords, LinkWords]:
        """Return each link's source word and target word, with their probabilities."""
        cells, expected = self._grid.cells_of(links), self._expected
        source, target = links.tokens(self._grid.source_first, self._grid.target_first)
        counts = self._counts[:, cells]
        backward = _word_probs(counts, self._source, source, self._target, target)
        forward = _word_probs(counts, self._target, target, self._source, source)
        return (
            LinkWords(source, expected.backward[cells], backward),
            LinkWords(target, expected.forward[cells], forward),
        )

    def _use_given_links(self, links: Links) -> None:
        """Set the posteriors and the expected counts from links that are certain."""
        expected, cells = self._expected, self._grid.cells_of(links)
        source, target = links.tokens(self._grid.source_first, self._grid.target_first)
        # A word with several links shares one count among them, as a posterior would.
        share = 1 / np.maximum(np.bincount(source)[source], np.bincount(target)[target])
        expected.forward[:] = expected.backward[:] = expected.agreed[:] = 0
        expected.forward[cells] = expected.backward[cells] = 1
        expected.agreed[cells] = share
        np.add.at(expected.source_linked, source, share)
        np.add.at(expected.target_linked, target, share)


def _word_probs(counts: Floats, side: HmmSide, words: Ints, other: HmmSide, given: Ints) -> Floats:
    """Return p(word | given word) for each link, from its counts under every view."""
    probabilities = np.zeros(len(words), np.float32)
    for count, unigram, inverse in zip(counts, side.unigram, other.inverse_total, strict=True):
        probabilities += (count + unigram[words]) * inverse[given]
    return probabilities
