"""The matching of a treelet of the input's dependency tree with one of an example's."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill_translator.examples.sides import Columns

UNMATCHED = -1
# A match gives up to four treelets, each with more words than the last: its root alone, the root's
# leaves too, all its dependents with their leaves, and everything that matches.
LEVELS = 4
_MAX_AFFINITY = 4


class Parse(NamedTuple):
    """Holds a sentence's dependency tree."""

    words: Hashes
    heads: Array
    relations: Array
    first: Ints  # The first word of each word's subtree.
    last: Ints


class Match(NamedTuple):
    """Holds the largest treelet that the input and an example share under two equal words."""

    partner: Ints  # For each input word, the example's, or `UNMATCHED`.
    level: Ints  # For each input word, the first treelet that has it, or `LEVELS`.


@kernel
def parse_of(side: Columns, start: int, stop: int) -> Parse:
    heads = side.heads[start:stop]
    first, last = np.arange(stop - start), np.arange(stop - start)
    for word in range(len(heads)):
        above = heads[word]
        while above != NO_HEAD:
            first[above], last[above] = min(first[above], word), max(last[above], word)
            above = heads[above]
    return Parse(side.words[start:stop], heads, side.relations[start:stop], first, last)


@kernel
def match_treelet(sentence: Parse, root: int, example: Parse, example_root: int) -> Match:
    """Match from two roots down. Dependents match if they are equal, and on the same side."""
    size = len(sentence.words)
    partner, level = np.full(size, UNMATCHED), np.full(size, LEVELS)
    is_taken, waiting = np.zeros(len(example.words), np.bool_), [root]
    partner[root], level[root] = example_root, 0
    while len(waiting):
        head = waiting.pop()
        for word in range(sentence.first[head], sentence.last[head] + 1):
            if sentence.heads[word] != head:
                continue
            for other in range(example.first[partner[head]], example.last[partner[head]] + 1):
                is_sibling = example.heads[other] == partner[head] and not is_taken[other]
                is_same = example.words[other] == sentence.words[word]
                if is_sibling and is_same and (other < partner[head]) == (word < head):
                    partner[word], is_taken[other] = other, True
                    level[word] = _level(sentence, word, level[head])
                    waiting.append(word)
                    break
    return Match(partner, level)


@inlined
def _level(sentence: Parse, word: int, head_level: int) -> int:
    if sentence.first[word] == sentence.last[word]:
        return max(head_level, 1)
    return 2 if head_level == 0 else 3


@kernel
def pair_dependents(
    sentence: Parse, example: Parse, partner: Ints, variables: Ints, is_free: Array
) -> tuple[Ints, Ints]:
    """Return the example's dependent whose place each variable takes, and how alike they are.

    A variable is an input word that hangs on the treelet. It takes the place of a free dependent
    of the same head, on the same side. One that is like none is `UNMATCHED`.
    """
    replaced, affinity = np.full(len(variables), UNMATCHED), np.zeros(len(variables), np.int64)
    for least in range(_MAX_AFFINITY, 0, -1):
        for k in range(len(variables)):
            word, head = variables[k], partner[sentence.heads[variables[k]]]
            for other in range(example.first[head], example.last[head] + 1):
                if replaced[k] != UNMATCHED or not is_free[other] or example.heads[other] != head:
                    continue
                is_same_side = (other < head) == (word < sentence.heads[word])
                if is_same_side and _affinity(sentence, word, example, other) >= least:
                    replaced[k], affinity[k], is_free[other] = other, least, False
    return replaced, affinity


@inlined
def _affinity(sentence: Parse, word: int, example: Parse, other: int) -> int:
    """Count what two dependents share. Their edge words stand for a preposition or a particle."""
    same_first = sentence.words[sentence.first[word]] == example.words[example.first[other]]
    same_last = sentence.words[sentence.last[word]] == example.words[example.last[other]]
    same_relation = sentence.relations[word] == example.relations[other]
    same_word = sentence.words[word] == example.words[other]
    return int(2 * (same_first or same_last) + same_relation + same_word)
