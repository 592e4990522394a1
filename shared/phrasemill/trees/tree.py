"""A parse tree, and the one string as which it is stored and sent.

The string is the number of words, the words, and then each node's parent, label and role, all with
single spaces between. `forest` reads it with no Python object for any node.
"""

from collections.abc import Sequence
from typing import NamedTuple

# Levels of phrases. The deepest parses of real sentences have some dozens.
MAX_DEPTH = 500
TOO_DEEP = f"the tree is nested more than {MAX_DEPTH} deep; split the sentence"

HEAD = "head"  # The role of the one child that has a phrase's head word.
BLANK = "_"  # For a label or a role that is not known, and for a space inside a word.
PARTIAL_MARK = "'"  # As in NP': a noun with only some of the phrase that it heads.
MAX_LABELS = 65_535  # In a workspace. A phrase with any further label has none.
ROOT = 0  # The root's parent. No other node can have it, since node 0 is a word.


class TreeError(ValueError):
    """A malformed tree. The message says what is wrong and what to do.

    `line` is counted from 0, in the tree's own text.
    """

    def __init__(self, reason: str, line: int = 0) -> None:
        super().__init__(reason)
        self.line = line


class Tree(NamedTuple):
    """A parse tree, as lists with an item for each node.

    The first nodes are the words, labelled with their tags. The others are phrases, each after all
    its children. In a dependency parse, a phrase is a word with all that depends on it.
    """

    words: list[str]
    parents: list[int]
    labels: list[str]
    roles: list[str]  # HEAD, or else a dependency relation or a function tag.

    def pack(self) -> str:
        nodes = map("{} {} {}".format, self.parents, self.labels, self.roles)
        return " ".join([str(len(self.words)), *self.words, *nodes])

    @classmethod
    def unpack(cls, packed: str) -> "Tree":
        size, *fields = packed.split(" ")
        words, nodes = fields[: int(size)], fields[int(size) :]
        return cls(words, list(map(int, nodes[::3])), nodes[1::3], nodes[2::3])

    def children(self) -> list[list[int]]:
        """Return each node's children, in the order of their first words."""
        starts = list(range(len(self.parents)))
        result: list[list[int]] = [[] for _ in starts]
        for node, parent in enumerate(self.parents[:-1]):
            starts[parent] = min(starts[parent], starts[node])
            result[parent].append(node)
        return [sorted(nodes, key=starts.__getitem__) for nodes in result]


class Parse(NamedTuple):
    """A tree as it was read from a file, with the text of its sentence."""

    tree: Tree | None  # None where the parser failed.
    text: str  # Its words as a sentence, spaced as far as the notation shows.
    surface: str  # The same, with any contraction as it was written: "du" for "de le".


def words_of(packed: str) -> list[str]:
    """Return a packed tree's words, without unpacking its nodes."""
    size, rest = packed.split(" ", 1)
    return rest.split(" ", int(size))[:-1]


def as_field(text: str) -> str:
    """Return a word, label or role as a packed tree can hold it: not empty, and with no space."""
    return BLANK.join(filter(None, text.replace("\t", " ").split(" "))) or BLANK


def is_well_formed(packed: str) -> bool:
    """Return whether a packed tree is safe for kernels, which check no bounds."""
    try:
        words, parents, _, roles = tree = Tree.unpack(packed)
    except ValueError:
        return False
    size, nodes = len(words), len(parents)
    heads = sorted(p for p, role in zip(parents[:-1], roles, strict=False) if role == HEAD)
    return (
        0 < size <= nodes
        and tree.pack() == packed
        and not any(mark in packed for mark in ("\t", "\n", "\r", "  "))
        and parents[-1] == ROOT
        and all(max(node, size - 1) < parent < nodes for node, parent in enumerate(parents[:-1]))
        and heads == list(range(size, nodes))
    )


def join_words(words: Sequence[str], is_spaced: Sequence[bool]) -> str:
    """Join the words into a sentence, with a space after those that have one."""
    spaced = (f"{word} " if space else word for word, space in zip(words, is_spaced, strict=True))
    return "".join(spaced).rstrip(" ")
