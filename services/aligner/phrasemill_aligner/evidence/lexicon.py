"""A dictionary as arrays: each term's translations, Han characters and thesaurus classes."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, group_ids, offsets, run_offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import is_han, normalized_tokens
from phrasemill.text.tokens import Tokens
from phrasemill_aligner.evidence.terms import Stems, stem_hashes

# A word of a longer term translates the other side too, unless its share is under this.
MIN_SHARE = 0.15

# The length of a Cilin code at each level that is used. Higher levels say nothing of a word.
CODE_LENGTHS = (7, 5, 4)


class TermLists(NamedTuple):
    """A list of weighted items for each term.

    Term t has items `first[t]` up to `first[t + 1]`, each once.
    """

    first: Ints
    item: Array
    weight: Floats

    @classmethod
    def of(cls, terms: int, term: Ints, item: Ints, weight: Array) -> "TermLists":
        """Group the items by term. An item that a term has twice keeps its greater weight."""
        order = np.argsort(term << 32 | item)
        starts = run_offsets(term[order], item[order])[:-1]
        greatest = np.maximum.reduceat(weight[order], starts).astype(np.float32)
        first = offsets(np.bincount(term[order[starts]], minlength=terms))
        return cls(first, item[order[starts]].astype(np.int32), greatest)


class Lexicon(NamedTuple):
    """A dictionary and thesaurus, indexed for the kernels that compute similarities."""

    stems: Stems
    translations: TermLists  # Items are terms. The weight is 1 for a whole entry, less for a part.
    characters: TermLists
    classes: TermLists  # The weight is 1 / SDist between two words that meet in that class.

    @classmethod
    def of(cls, dictionary: Dictionary, tokenizer: int = TOKENIZER_VERSION) -> "Lexicon":
        entries = len(dictionary.terms)
        classes = [line.split(" ") for line in dictionary.classes]
        members = [word for line in classes for word in line[1:]]
        text = normalized_tokens([*dictionary.terms, *dictionary.translations, *members], tokenizer)
        # Each line is a term, and so is each of its words.
        lines, words = len(text.first) - 1, np.arange(len(text.start) - 1)
        starts, ends = np.append(text.first[:-1], words), np.append(text.first[1:], words + 1)
        keys = stem_hashes(text, starts, ends)[:, 0]
        _, example, term = np.unique(keys, return_index=True, return_inverse=True)
        starts, ends, terms = starts[example], ends[example], len(example)
        translations = _translations(text.first[: 2 * entries + 1], term[:lines], term[lines:])
        owner, character = _han_characters(text, starts, ends)
        return cls(
            Stems.of(text, starts, ends),
            TermLists.of(terms, *translations),
            TermLists.of(terms, owner, character, np.ones(len(owner))),
            TermLists.of(terms, *_memberships(classes, term[2 * entries : lines])),
        )


def _translations(first: Ints, whole_terms: Ints, words: Ints) -> tuple[Ints, Ints, Doubles]:
    """Return the translations as (term, translation, weight) columns, in both directions.

    Every part of an entry's side is paired with every part of the other. A part is the whole term
    or one of its words. A word's share of its term goes by its rarity, so "of" has little of "bill
    of lading".
    """
    sides, line, words = len(first) - 1, group_ids(first), words[: first[-1]]
    rarity = np.log1p((sides + 1) / np.bincount(words)[words]) ** 2
    share = rarity / np.bincount(line, rarity)[line]
    kept = (share >= MIN_SHARE) & (share < 1)
    line = np.append(np.arange(sides), line[kept])
    order = np.argsort(line, kind="stable")
    line, part = line[order], np.append(whole_terms[:sides], words[kept])[order]
    share, part_first = np.append(np.ones(sides), share[kept])[order], offsets(np.bincount(line))
    opposite = (line + sides // 2) % max(sides, 1)
    spread = offsets(np.diff(part_first)[opposite])
    this = group_ids(spread)
    other = part_first[opposite[this]] + np.arange(len(this)) - spread[this]
    return part[this], part[other], share[this] * share[other]


def _memberships(classes: list[list[str]], members: Ints) -> tuple[Ints, Ints, Doubles]:
    """Return (term, class, weight) columns for the thesaurus's words, at each level of class."""
    line = np.repeat(np.arange(len(classes)), [len(words) - 1 for words in classes])
    # The words of a line that is marked # are related, and not synonyms.
    codes = [
        code[:length] if length < CODE_LENGTHS[0] or code[-1] == "=" else ""
        for length in CODE_LENGTHS
        for code, *_ in classes
    ]
    _, number = np.unique(["", *codes], return_inverse=True)
    number = number[1:].reshape(len(CODE_LENGTHS), -1)[:, line]
    level, member = np.nonzero(number)
    return members[member], number[level, member], 1 / (1 + level)


@kernel
def _han_characters(text: Tokens, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Return each Han character of each span of tokens, as (index of span, character) columns."""
    owner = np.empty((text.start[ends] - text.start[starts]).sum(), np.int64)
    character, size = np.empty_like(owner), 0
    for k in range(len(starts)):
        for at in range(text.start[starts[k]], text.start[ends[k]]):
            owner[size], character[size] = k, text.text[at]
            size += is_han(text.text[at])
    return owner[:size], character[:size]
