"""Scores for the chunkings of one side, from a chunker, from trees, or from neither."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.ml.crf import Crf, log_partitions
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints, group_ids, offsets
from phrasemill.text.tokens import Tokens
from phrasemill.trees.chunker_model import Chunker, labels_of, states_of
from phrasemill.trees.chunks import OUTSIDE, chunk_states
from phrasemill.trees.dependencies import as_dependencies
from phrasemill.trees.tree import BLANK, Tree
from phrasemill_extractor.chunking import features
from phrasemill_extractor.chunking.n_best import SINGLE, Lattice, Paths, best_paths, chunk_roles

N_BEST = 4  # The value that did best in the paper.
MAX_CHUNK_LENGTH = 12
# Tags that are this much less likely than the best, in nats, are pruned.
BEAM = 5.0
# The costs, in nats for each word, of splitting a tree's chunk and of any other departure from it.
SPLIT_COST, DEPARTURE_COST = 2.0, 4.0


class ChunkScores(NamedTuple):
    """The scores of each word's chunk states, under each of several taggings of its sentence."""

    first: Ints
    labels: list[str]
    tags: Ints  # Each token's tag in the best tagging.
    emissions: list[Floats]  # For each tagging: (token, state).
    # (tagging, sentence): added to a path's score, it gives a log probability.
    normalizers: Doubles
    transitions: Floats

    @staticmethod
    def from_trees(trees: Sequence[str]) -> "ChunkScores":
        """Return scores that favour the chunks of these packed trees."""
        sentences = [as_dependencies(Tree.unpack(tree)) for tree in trees]
        names = [state for words in sentences for state in chunk_states(words)]
        labels = sorted({state[2:] for state in names if state != OUTSIDE} | {"NP"})
        numbers = {name: number for number, name in enumerate(states_of(labels))}
        states = np.array([numbers[state] for state in names])
        tokens = np.arange(len(names))
        emissions = np.full((len(names), len(numbers)), -DEPARTURE_COST, np.float32)
        is_inside = (states > 0) & (states % 2 == 0)  # The state before this one begins a chunk.
        emissions[tokens, states - is_inside] = -SPLIT_COST
        emissions[tokens, states] = 0
        tags = np.unique([w.tag for words in sentences for w in words], return_inverse=True)[1]
        first = offsets(np.array(list(map(len, sentences))))
        return _single_tagging(first, labels, tags, emissions)

    @staticmethod
    def default(sentences: Sequence[str]) -> "ChunkScores":
        """Return scores for a side with no tree and no chunker.

        Its chunks have no label, and are as small as the crossing constraint allows.
        """
        first = Tokens.of(sentences).first
        emissions = np.tile(np.array([-1, 0, -1], np.float32), (first[-1], 1))
        return _single_tagging(first, [BLANK], np.zeros(first[-1], np.int64), emissions)

    def best_chunkings(self, costs: Floats | None, n: int, wanted: Bools | bool = True) -> Paths:
        """Return the n best distinct chunkings, each under whichever tagging suits it.

        `costs` are as in `Lattice`. Sentences that are not `wanted` get no path.
        """
        if costs is None:
            costs = np.zeros((self.first[-1], MAX_CHUNK_LENGTH), np.float32)
        roles = chunk_roles(len(self.transitions))
        states, scores = [], []
        for emissions, normalizer in zip(self.emissions, self.normalizers, strict=True):
            lattice = Lattice(self.first, emissions, self.transitions, roles, costs)
            paths = best_paths(lattice, (normalizer > -np.inf) & wanted, n)
            states.append(paths.states)
            scores.append(paths.scores + normalizer)
        return _best_distinct(Paths(np.vstack(states), np.vstack(scores)), self.first, n)

    def best_states(self, costs: Floats | None = None) -> Ints:
        """Return each token's state in its sentence's best chunking."""
        states: Ints = self.best_chunkings(costs, 1).states[0]
        return states


class LoadedChunker:
    """A chunker's two CRFs, ready to score sentences."""

    def __init__(self, chunker: Chunker) -> None:
        self.tag_crf, self.chunk_crf = Crf(chunker.tags), Crf(chunker.chunks)
        self.training_tokens = chunker.tokens


class TagScores:
    """A tagger's scores for the words of some sentences."""

    def __init__(self, chunker: LoadedChunker, sentences: Sequence[str]) -> None:
        self._chunker, self._words = chunker, features.WordAttributes(sentences)
        self.emissions = chunker.tag_crf.emissions(self._words.buckets(features.TAGGER_TEMPLATES))

    def best_tags(self, n: int, bias: Floats | float = 0.0) -> Paths:
        """Return the n best taggings, with `bias` added to the scores of the words' tags."""
        first, emissions = self._words.first, self.emissions + bias
        roles = np.full(emissions.shape[1], SINGLE, np.int64)
        no_costs = np.zeros((first[-1], 1), np.float32)
        lattice = Lattice(first, emissions, self._chunker.tag_crf.transitions, roles, no_costs)
        return best_paths(lattice, np.ones(len(first) - 1, np.bool_), n)

    def chunk_scores(self, bias: Floats | float = 0.0) -> ChunkScores:
        """Score the chunk states under the best taggings, with `bias` added to the tags' scores."""
        first, crf = self._words.first, self._chunker.chunk_crf
        tags = self.best_tags(N_BEST, bias)
        word_scores = crf.emissions(self._words.buckets(features.CHUNK_WORD_TEMPLATES))
        tagged = (self._words.buckets(features.CHUNK_TAG_TEMPLATES, row) for row in tags.states)
        emissions = [word_scores + crf.emissions(buckets) for buckets in tagged]
        normalizers = tags.scores - tags.scores[0]
        normalizers[normalizers < -BEAM] = -np.inf
        normalizers -= [log_partitions(scores, crf.transitions, first) for scores in emissions]
        labels = labels_of(crf.names)
        return ChunkScores(first, labels, tags.states[0], emissions, normalizers, crf.transitions)


def _single_tagging(first: Ints, labels: list[str], tags: Ints, emissions: Floats) -> ChunkScores:
    """Return scores with a single tagging, and no preference among transitions."""
    transitions = np.zeros((emissions.shape[1],) * 2, np.float32)
    return ChunkScores(first, labels, tags, [emissions], np.zeros((1, len(first) - 1)), transitions)


def _best_distinct(paths: Paths, first: Ints, n: int) -> Paths:
    """Return each sentence's n best paths that differ. This overwrites `paths.scores`."""
    states, scores = paths
    sentence = group_ids(first)
    best = Paths(np.empty_like(states[:n]), np.empty_like(scores[:n]))
    for rank in range(n):
        which = scores.argmax(axis=0)
        best.scores[rank] = scores.max(axis=0)
        best.states[rank] = states[which[sentence], np.arange(len(sentence))]
        scores[np.logical_and.reduceat(states == best.states[rank], first[:-1], axis=1)] = -np.inf
    return best
