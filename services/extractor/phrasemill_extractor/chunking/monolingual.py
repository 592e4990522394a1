"""One side's chunkings and how likely each is, from a chunker, from trees or from nothing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.ml.crf import Crf, log_partitions
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints, offsets, owners
from phrasemill.text.tokens import Tokens
from phrasemill.trees.chunker_model import Chunker, labels_of, states_of
from phrasemill.trees.chunks import OUTSIDE, chunk_states
from phrasemill.trees.dependencies import as_dependencies
from phrasemill.trees.tree import BLANK, Tree
from phrasemill_extractor.chunking.features import (
    FOR_CHUNKS,
    FOR_TAGGED_CHUNKS,
    FOR_TAGS,
    Sentences,
)
from phrasemill_extractor.chunking.n_best import ALONE, Lattice, Paths, best_paths, chunk_roles

N_BEST = 4  # The paper's best.
LONGEST_CHUNK = 12
# Tags that are this much less likely than the best, in nats, are not followed up.
BEAM = 5.0
# Against a tree, in nats for each word: to split its chunk, and to depart from it in any other way.
SPLIT, DEPARTURE = 2.0, 4.0


class Reading(NamedTuple):
    """Several taggings of each sentence, and under each the scores of its words' states."""

    first: Ints
    labels: list[str]
    tags: Ints  # The best.
    emissions: list[Floats]
    bases: Doubles  # (tagging, sentence): added to a path's score, it gives a log probability.
    transitions: Floats

    def chunkings(self, costs: Floats | None, n: int, wanted: Bools | None = None) -> Paths:
        """The n best that differ, under whichever tags suit each."""
        if costs is None:
            costs = np.zeros((self.first[-1], LONGEST_CHUNK), np.float32)
        roles, found = chunk_roles(len(self.transitions)), []
        for emissions, base in zip(self.emissions, self.bases, strict=True):
            lattice = Lattice(self.first, emissions, self.transitions, roles, costs)
            paths = best_paths(lattice, (base > -np.inf) & (True if wanted is None else wanted), n)
            found.append(paths._replace(scores=paths.scores + base))
        states, scores = map(np.vstack, zip(*found, strict=True))
        return _best_distinct(Paths(states, scores), self.first, n)


class Reader:
    """A chunker, ready for use."""

    def __init__(self, chunker: Chunker) -> None:
        self.tagger, self.chunker = Crf(chunker.tags), Crf(chunker.chunks)
        self.tokens = chunker.tokens


class Tagging:
    """A reader's first look at some sentences."""

    def __init__(self, reader: Reader, sentences: Sequence[str]) -> None:
        self._reader, self._sentences = reader, Sentences(sentences)
        self.emissions = reader.tagger.emissions(self._sentences.buckets(FOR_TAGS))

    def best(self, n: int, hints: Floats | float = 0.0) -> Paths:
        first, emissions = self._sentences.first, self.emissions + hints
        roles = np.full(emissions.shape[1], ALONE, np.int64)
        free = np.zeros((first[-1], 1), np.float32)
        lattice = Lattice(first, emissions, self._reader.tagger.transitions, roles, free)
        return best_paths(lattice, np.ones(len(first) - 1, np.bool_), n)

    def reading(self, hints: Floats | float = 0.0) -> Reading:
        """`hints` are added to the scores of the words' tags."""
        first, field, tags = self._sentences.first, self._reader.chunker, self.best(N_BEST, hints)
        of_words = field.emissions(self._sentences.buckets(FOR_CHUNKS))
        of_tags = (self._sentences.buckets(FOR_TAGGED_CHUNKS, own) for own in tags.states)
        emissions = [of_words + field.emissions(buckets) for buckets in of_tags]
        bases = tags.scores - tags.scores[0]
        bases[bases < -BEAM] = -np.inf
        bases -= [log_partitions(own, field.transitions, first) for own in emissions]
        return Reading(
            first, labels_of(field.names), tags.states[0], emissions, bases, field.transitions
        )


def of_trees(trees: Sequence[str]) -> Reading:
    sentences = [as_dependencies(Tree.unpack(tree)) for tree in trees]
    given = [state for words in sentences for state in chunk_states(words)]
    labels = sorted({state[2:] for state in given if state != OUTSIDE} | {"NP"})
    numbers = {name: number for number, name in enumerate(states_of(labels))}
    states, tokens = np.array([numbers[state] for state in given]), np.arange(len(given))
    emissions = np.full((len(given), len(numbers)), -DEPARTURE, np.float32)
    emissions[tokens, states - ((states > 0) & (states % 2 == 0))] = -SPLIT
    emissions[tokens, states] = 0
    tags = np.unique([word.tag for words in sentences for word in words], return_inverse=True)[1]
    return _fixed(offsets(np.array(list(map(len, sentences)))), labels, tags, emissions)


def of_nothing(sentences: Sequence[str]) -> Reading:
    """Its chunks have no label, and are as small as the constraint allows."""
    first = Tokens.of(sentences).first
    emissions = np.tile(np.array([-1, 0, -1], np.float32), (first[-1], 1))
    return _fixed(first, [BLANK], np.zeros(first[-1], np.int64), emissions)


def _fixed(first: Ints, labels: list[str], tags: Ints, emissions: Floats) -> Reading:
    transitions = np.zeros((emissions.shape[1],) * 2, np.float32)
    return Reading(first, labels, tags, [emissions], np.zeros((1, len(first) - 1)), transitions)


def _best_distinct(paths: Paths, first: Ints, n: int) -> Paths:
    states, scores, sentence = *paths, owners(first)
    best = Paths(np.empty_like(states[:n]), np.empty_like(scores[:n]))
    for rank in range(n):
        which = scores.argmax(axis=0)
        best.scores[rank] = scores.max(axis=0)
        best.states[rank] = states[which[sentence], np.arange(len(sentence))]
        scores[np.logical_and.reduceat(states == best.states[rank], first[:-1], axis=1)] = -np.inf
    return best
