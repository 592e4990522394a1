"""The projection of a matched treelet into its example's target, which gives a lattice.

A lattice is a list of steps. A step is a word, an optional word, or a place for the translation
of a variable. A variable may have several places, of which a translation uses one.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill_translator.examples.sides import UNLINKED
from phrasemill_translator.trees.matching import UNMATCHED, Match, Parse, pair_dependents

WORD, OPTIONAL, SUBSTITUTED, INSERTED = range(4)  # The kinds of step.
# The columns of a step. A word's value is its position in the example, and its detail is the input
# word that it translates. A variable's value is its input word, and its detail is its affinity.
KIND, VALUE, DETAIL, IS_LEFT, STEP_COLUMNS = range(5)
MAX_INSERTED = 12  # Variables with several places. Any others have the one at an end.

# What a word of the example belongs to, unless it is under a dependent of the treelet.
_TREELET, _OUTSIDE, _NOTHING = -1, -2, -3


class Example(NamedTuple):
    """Holds a pair with trees on both sides."""

    source: Parse
    source_links: Array  # Each word's first.
    target_heads: Array
    target_low: Array
    target_high: Array


class Projection(NamedTuple):
    steps: Ints
    unlinked: int  # Words of the treelet.
    inconsistent: int  # Its target words that link to other words too.
    removed: int  # The example's translated dependents whose place no variable takes.


@kernel
def project(sentence: Parse, example: Example, match: Match, level: int) -> Projection:
    """Return the lattice of the treelet at one level of a match."""
    inside = np.full(len(example.source.words), UNMATCHED)  # The input word of each example word.
    variables, unlinked = [0][:0], 0
    for word in range(len(sentence.words)):
        if match.level[word] <= level:
            inside[match.partner[word]] = word
            unlinked += example.source_links[match.partner[word]] == UNLINKED
        elif sentence.heads[word] != NO_HEAD and match.level[sentence.heads[word]] <= level:
            variables.append(word)
    owners, place, inconsistent = _owners(example, inside)
    is_free, words = place != UNLINKED, np.array(variables)
    replaced, affinity = pair_dependents(sentence, example.source, match.partner, words, is_free)
    at = np.full((len(owners), STEP_COLUMNS), -1)  # The step at each target word that has one.
    for j in range(len(owners)):
        if owners[j] == _TREELET:
            link = max(inside[example.target_low[j]], inside[example.target_high[j]])
            at[j, KIND], at[j, VALUE], at[j, DETAIL] = WORD, j, link
    anchors = np.empty(len(words), np.int64)
    for k in range(len(words)):
        anchors[k] = _anchor(example, inside, match.partner[sentence.heads[words[k]]], owners)
        if replaced[k] != UNMATCHED:
            j = place[replaced[k]]
            at[j, KIND], at[j, VALUE], at[j, DETAIL] = SUBSTITUTED, words[k], affinity[k]
            at[j, IS_LEFT] = j < anchors[k]
    _add_optional_words(example.target_heads, owners, at)
    new = np.flatnonzero(replaced == UNMATCHED)
    steps = _with_insertions(sentence, example.target_heads, at, words[new], anchors[new])
    return Projection(steps, unlinked, inconsistent, is_free.sum())


@kernel
def _owners(example: Example, inside: Ints) -> tuple[Ints, Ints, int]:
    """Return what each target word belongs to, and where each dependent's translation is.

    The last result is the number of the treelet's target words that link outside it too.
    """
    heads, low, high = example.source.heads, example.target_low, example.target_high
    owners, place, inconsistent = np.full(len(low), _NOTHING), np.full(len(heads), UNLINKED), 0
    for j in range(len(low)):
        if low[j] == UNLINKED:
            continue
        if max(inside[low[j]], inside[high[j]]) != UNMATCHED:
            owners[j] = _TREELET
            inconsistent += min(inside[low[j]], inside[high[j]]) == UNMATCHED
            continue
        top = low[j]
        while heads[top] != NO_HEAD and inside[heads[top]] == UNMATCHED:
            top = heads[top]
        owners[j] = top if heads[top] != NO_HEAD else _OUTSIDE
        if heads[top] != NO_HEAD and (place[top] == UNLINKED or low[j] == top):
            place[top] = j
    return owners, place, inconsistent


@inlined
def _anchor(example: Example, inside: Ints, word: int, owners: Ints) -> int:
    """Return the target word that translates a word of the treelet, or one of its heads."""
    while word != NO_HEAD and inside[word] != UNMATCHED:
        if (
            example.source_links[word] != UNLINKED
            and owners[example.source_links[word]] == _TREELET
        ):
            return int(example.source_links[word])
        word = example.source.heads[word]
    return int(np.argmax(owners))  # A dependent's, if it has any.


@kernel
def _add_optional_words(heads: Array, owners: Ints, at: Ints) -> None:
    """Add the unlinked words that hang on the lattice's words, or that those hang on."""
    for j in range(len(heads)):
        has_unlinked_head = heads[j] != NO_HEAD and owners[heads[j]] == _NOTHING
        if has_unlinked_head and at[j, KIND] in (WORD, SUBSTITUTED):
            at[heads[j], KIND], at[heads[j], VALUE] = OPTIONAL, heads[j]
    for _ in range(2):
        for j in range(len(heads)):
            if owners[j] == _NOTHING and heads[j] != NO_HEAD and at[heads[j], KIND] >= 0:
                at[j, KIND], at[j, VALUE] = OPTIONAL, j


@kernel
def _with_insertions(sentence: Parse, heads: Array, at: Ints, words: Ints, anchors: Ints) -> Ints:
    """Return the steps, with the places of the variables that the example has nothing for.

    Such a variable may stand at either end, or between any two dependents of its head's
    translation. Of several in one place, those that were nearer to their head stay nearer.
    """
    positions = np.flatnonzero(at[:, KIND] >= 0)
    steps = np.empty(((len(positions) + 1) * (len(words) + 1), STEP_COLUMNS), np.int64)
    distances = np.abs(words - sentence.heads[words])
    nearest_first, size = np.argsort(distances, kind="mergesort"), 0
    for gap in range(len(positions) + 1):
        before = positions[gap - 1] if gap else -1
        after = positions[gap] if gap < len(positions) else -1
        for is_left in (False, True):
            for rank in range(len(words)):
                rank = len(words) - 1 - rank if is_left else rank  # noqa: PLW2901
                k = nearest_first[rank]
                was_left = words[k] < sentence.heads[words[k]]
                if is_left != (before < anchors[k] if len(positions) else was_left):
                    continue
                if rank >= MAX_INSERTED:
                    is_allowed = gap == (0 if was_left else len(positions))
                else:
                    is_allowed = min(before, after) < 0 or (
                        _branch(heads, before, anchors[k]) != _branch(heads, after, anchors[k])
                    )
                if is_allowed:
                    steps[size, KIND], steps[size, VALUE] = INSERTED, words[k]
                    steps[size, DETAIL], steps[size, IS_LEFT] = 0, is_left
                    size += 1
        if after >= 0:
            for column in range(STEP_COLUMNS):
                steps[size, column] = at[after, column]
            size += 1
    return steps[:size]


@inlined
def _branch(heads: Array, word: int, anchor: int) -> int:
    """Return the anchor, or its dependent that a word is under, or `NO_HEAD` for any other."""
    while word not in (NO_HEAD, anchor) and heads[word] != anchor:
        word = heads[word]
    return word
