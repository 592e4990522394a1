"""One side of a batch as dependency trees, with every phrase that it could have."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Hashes, Ints, group_ids
from phrasemill.text.hashing import phrase_hashes
from phrasemill.trees.dependencies import NO_HEAD, Word, as_dependencies
from phrasemill.trees.head_rules import Category, category
from phrasemill.trees.tree import Tree
from phrasemill.word_model.layout import WORD_BIT
from phrasemill_aligner.batch_side import BatchSide
from phrasemill_aligner.dependency.hill_climbing import MAX_PHRASE

CATEGORIES = {kind: number for number, kind in enumerate(Category)}

_UNPARSED = Word("", "", NO_HEAD, "")


class ParsedSide(NamedTuple):
    """The dependency trees of one side, as columns with one item for each token."""

    head: Ints  # The head's position in the sentence, or NO_HEAD.
    kind: Ints  # The number in CATEGORIES of its tag's category.
    relation: Ints  # A number for its name, without any subtype. Both sides share them.
    is_leaf: Bools
    keys: Hashes  # (token, size): the key of the phrase that starts there, or 0.

    @classmethod
    def of(cls, side: BatchSide, trees: list[str], relations: dict[str, int]) -> "ParsedSide":
        """Read the packed trees. A sentence whose tree is empty has no phrases.

        `relations` numbers the names of relations, and gains any that are new.
        """
        first = side.tokens.first
        words = [
            word
            for tree, size in zip(trees, np.diff(first).tolist(), strict=True)
            for word in (as_dependencies(Tree.unpack(tree)) if tree else [_UNPARSED] * size)
        ]
        head = np.array([word.head for word in words], np.int64)
        kind = np.array([CATEGORIES[category(word.tag)] for word in words], np.int64)
        names = (word.relation.partition(":")[0] for word in words)
        relation = np.array([relations.setdefault(n, len(relations)) for n in names], np.int64)
        has_tree = np.array(list(map(bool, trees)))[group_ids(first)]
        is_leaf = np.ones(len(head), np.bool_)
        is_leaf[(first[group_ids(first)] + head)[head != NO_HEAD]] = False
        keys = _phrase_keys(side, head, np.flatnonzero(has_tree))
        return cls(head, kind, relation, is_leaf, keys)


def _phrase_keys(side: BatchSide, head: Ints, tokens: Ints) -> Hashes:
    """Return the keys of the phrases that start at `tokens`, with shape (token, size).

    A run of words is a phrase if all but one have their heads among them.
    """
    first, words = side.tokens.first, side.vocab.words[side.vocab.word]
    sentence, keys = group_ids(first), np.zeros((len(head), MAX_PHRASE + 1), np.uint64)
    for size in range(1, MAX_PHRASE + 1):
        starts = tokens[tokens + size <= first[sentence[tokens] + 1]]
        position = starts - first[sentence[starts]]
        heads = head[starts + np.arange(size)[:, None]] - position
        starts = starts[((heads >= 0) & (heads < size)).sum(axis=0) == size - 1]
        keys[starts, size] = phrase_hashes(words, starts, starts + size - 1) | WORD_BIT
    return keys
