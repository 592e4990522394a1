"""A wordbook as arrays: each term's translations, Han characters and thesaurus classes."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, offsets, owners, runs
from phrasemill.numeric.kernels import kernel
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import is_han, letters
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.evidence.terms import Stems, spellings

# A word of a longer term translates the other side too, unless its share is under this.
LEAST_SHARE = 0.15

# The length of a Cilin code at each level that is climbed to. Higher ones say nothing of a word.
CODE_LENGTHS = (7, 5, 4)


class Lists(NamedTuple):
    """Term t has items `first[t]` up to `first[t + 1]`, each once."""

    first: Ints
    item: Array
    weight: Floats

    @classmethod
    def of(cls, terms: int, term: Ints, item: Ints, weight: Array) -> "Lists":
        """An item that a term has twice keeps its greater weight."""
        order = np.argsort(term << 32 | item)
        starts = runs(term[order], item[order])[:-1]
        greatest = np.maximum.reduceat(weight[order], starts).astype(np.float32)
        first = offsets(np.bincount(term[order[starts]], minlength=terms))
        return cls(first, item[order[starts]].astype(np.int32), greatest)


class Lexicon(NamedTuple):
    stems: Stems
    translations: Lists  # Of terms. The weight is 1 for a whole entry, and less for part of one.
    characters: Lists
    classes: Lists  # The weight is 1 / SDist between two words that meet in that class.

    @classmethod
    def of(cls, book: Dictionary) -> "Lexicon":
        entries, classes = len(book.terms), [line.split(" ") for line in book.classes]
        members = [word for line in classes for word in line[1:]]
        text = letters([*book.terms, *book.translations, *members])
        # Each line is a term, and so is each of its words.
        lines, words = len(text.first) - 1, np.arange(len(text.start) - 1)
        starts, ends = np.append(text.first[:-1], words), np.append(text.first[1:], words + 1)
        keys = spellings(text, starts, ends)[:, 0]
        _, example, term = np.unique(keys, return_index=True, return_inverse=True)
        starts, ends, terms = starts[example], ends[example], len(example)
        owner, character = _han(text, starts, ends)
        return cls(
            Stems.of(text, starts, ends),
            Lists.of(terms, *_entries(text.first[: 2 * entries + 1], term[:lines], term[lines:])),
            Lists.of(terms, owner, character, np.ones(len(owner))),
            Lists.of(terms, *_memberships(classes, term[2 * entries : lines])),
        )


def _entries(first: Ints, wholes: Ints, words: Ints) -> tuple[Ints, Ints, Doubles]:
    """Every part of each side with every part of the other, both ways round.

    A word's share of its term goes by its rarity, so "of" has little of "bill of lading".
    """
    sides, line, words = len(first) - 1, owners(first), words[: first[-1]]
    rarity = np.log1p((sides + 1) / np.bincount(words)[words]) ** 2
    share = rarity / np.bincount(line, rarity)[line]
    kept = (share >= LEAST_SHARE) & (share < 1)
    line = np.append(np.arange(sides), line[kept])
    order = np.argsort(line, kind="stable")
    line, part = line[order], np.append(wholes[:sides], words[kept])[order]
    share, part_first = np.append(np.ones(sides), share[kept])[order], offsets(np.bincount(line))
    opposite = (line + sides // 2) % max(sides, 1)
    spread = offsets(np.diff(part_first)[opposite])
    one = owners(spread)
    other = part_first[opposite[one]] + np.arange(len(one)) - spread[one]
    return part[one], part[other], share[one] * share[other]


def _memberships(classes: list[list[str]], members: Ints) -> tuple[Ints, Ints, Doubles]:
    line = np.repeat(np.arange(len(classes)), [len(words) - 1 for words in classes])
    # The words of a line that is marked # are related, and not synonyms.
    codes = [
        code[:length] if length < CODE_LENGTHS[0] or code[-1] == "=" else ""
        for length in CODE_LENGTHS
        for code, *_ in classes
    ]
    _, number = np.unique(["", *codes], return_inverse=True)
    number = number[1:].reshape(len(CODE_LENGTHS), -1)[:, line]
    climbed, member = np.nonzero(number)
    return members[member], number[climbed, member], 1 / (1 + climbed)


@kernel
def _han(text: Tokens, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Each Han character of each run of tokens, with the number of that run."""
    owner = np.empty((text.start[ends] - text.start[starts]).sum(), np.int64)
    character, size = np.empty_like(owner), 0
    for k in range(len(starts)):
        for place in range(text.start[starts[k]], text.start[ends[k]]):
            owner[size], character[size] = k, text.text[place]
            size += is_han(text.text[place])
    return owner[:size], character[:size]
