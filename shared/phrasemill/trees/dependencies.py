"""Conversion between dependency parses and trees of phrases."""

from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.trees.head_rules import UNKNOWN_PHRASE, phrase_label
from phrasemill.trees.tree import BLANK, HEAD, MAX_DEPTH, ROOT, TOO_DEEP, Tree, TreeError, as_field

NO_HEAD = -1

_SUBJECTS = ("nsubj", "csubj", "expl")
_NOUN_RELATIONS = ("nsubj", "obj", "dobj", "iobj", "pobj", "obl", "nmod", "appos")


class Word(NamedTuple):
    """A word of a dependency parse."""

    form: str
    tag: str
    head: int  # Counted from 0, or NO_HEAD.
    relation: str


def from_dependencies(words: Sequence[Word]) -> Tree:
    """Build the tree in which each word that has dependents heads a phrase.

    Raise `TreeError` if the heads make no tree. Its `line` is the index of the word at fault.
    """
    dependents: list[list[int]] = [[] for _ in words]
    for k, word in enumerate(words):
        if not NO_HEAD <= word.head < len(words):
            raise TreeError(f"word {k + 1} has head {word.head + 1}, which is no word; mend it", k)
        if word.head != NO_HEAD:
            dependents[word.head].append(k)
    size = len(words)
    heads = [k for k in reversed(_breadth_first(words, dependents)) if dependents[k]]
    subtree = list(range(size))  # For each word, the node that covers all its dependents.
    for node, k in enumerate(heads, size):
        subtree[k] = node
    parents = subtree + [ROOT] * len(heads)
    roles = [HEAD] * len(parents)
    for k, word in enumerate(words):
        parents[subtree[k]] = ROOT if word.head == NO_HEAD else subtree[word.head]
        roles[subtree[k]] = "dep" if word.relation == HEAD else as_field(word.relation)
    labels = [as_field(word.tag) for word in words]
    labels += [_choose_label(words[k], [words[d] for d in dependents[k]]) for k in heads]
    return Tree([as_field(word.form) for word in words], parents, labels, roles)


def as_dependencies(tree: Tree) -> list[Word]:
    """Convert a tree to words with heads.

    A constituent that has no function tag gets its label as its relation.
    """
    head = list(range(len(tree.parents)))
    for node, parent in enumerate(tree.parents[:-1]):
        if tree.roles[node] == HEAD:
            head[parent] = head[node]
    words = [Word(form, tree.labels[k], NO_HEAD, "root") for k, form in enumerate(tree.words)]
    for node, parent in enumerate(tree.parents[:-1]):
        if (role := tree.roles[node]) != HEAD:
            relation = tree.labels[node] if role == BLANK else role
            words[head[node]] = words[head[node]]._replace(head=head[parent], relation=relation)
    return words


def _breadth_first(words: Sequence[Word], dependents: list[list[int]]) -> list[int]:
    """Return the words in breadth-first order, or raise `TreeError` if they make no tree."""
    level = [k for k, word in enumerate(words) if word.head == NO_HEAD]
    if len(level) > 1:
        first, second = (k + 1 for k in level[:2])
        raise TreeError(f"words {first} and {second} are both roots; give one a head", level[1])
    order: list[int] = []
    for _ in range(MAX_DEPTH + 1):
        order += level
        if not (level := [d for k in level for d in dependents[k]]):
            break
    else:
        raise TreeError(TOO_DEEP)
    if len(order) < len(words):
        k = min(set(range(len(words))).difference(order))
        for _ in words:  # From a word that hangs on the cycle to one that is in it.
            k = words[k].head
        raise TreeError(f"word {k + 1} is in a cycle of heads; make them lead to one root", k)
    return order


def _choose_label(head: Word, dependents: list[Word]) -> str:
    """Choose the label of the phrase that a word makes with its dependents."""
    if any(word.relation.startswith(_SUBJECTS) for word in dependents):
        return "S"
    if any(word.relation == "cop" for word in dependents):
        return "VP"
    if any(w.relation.startswith("case") and w.tag in ("ADP", "IN", "P") for w in dependents):
        return "PP"
    label = phrase_label(head.tag)
    return "NP" if label == UNKNOWN_PHRASE and head.relation.startswith(_NOUN_RELATIONS) else label
