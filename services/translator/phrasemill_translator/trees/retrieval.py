"""The retrieval of treelets: each input word's examples, matched and projected."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill_translator.examples.hash_table import combine
from phrasemill_translator.examples.language_model import NO_CONTEXT
from phrasemill_translator.examples.literals import is_kind
from phrasemill_translator.examples.retrieval import OVERLAP_WEIGHT, Retrieved, sample_occurrences
from phrasemill_translator.examples.sides import UNLINKED, UNPARSED, Columns, Side
from phrasemill_translator.trees.matching import LEVELS, Parse, match_treelet, parse_of
from phrasemill_translator.trees.projection import (
    DETAIL,
    KIND,
    OPTIONAL,
    STEP_COLUMNS,
    VALUE,
    WORD,
    Example,
    project,
)

# Of so many occurrences of a word, those are matched that are most like the input.
_SAMPLE, _MATCHED = 1000, 60
_SAME_HEAD_WEIGHT, _SAME_RELATION_WEIGHT = 1.0, 1.0

# What is recorded of each treelet that is found. The keys tell apart the input words, those with
# the target's words, and those with the whole lattice.
ROOT, SOURCE_KEY, WORDS_KEY, LATTICE_KEY, SOURCE_STOP, STEP_STOP = range(6)
UNLINKED_WORDS, INCONSISTENT, REMOVED, SAME_HEAD, SAME_RELATION, COLUMNS = range(6, 12)


class Treelets(NamedTuple):
    """Holds a row for each treelet in each example. A word's step has its place in the examples."""

    rows: Ints
    overlap: Doubles
    weight: Doubles
    source: Ints
    steps: Ints
    sides: Doubles  # For each input word, the weight of its examples right and left of their head.


@kernel
def retrieve_treelets(
    source: Side, target: Side, columns: Columns, retrieved: Retrieved
) -> Treelets:
    """Return the treelets of a parsed sentence, whose columns end in `END`."""
    sentence, phrases = parse_of(columns, 0, len(columns.words) - 1), retrieved.phrases
    rows, inputs, steps, overlaps, weights = [0][:0], [0][:0], [0][:0], [0.0][:0], [0.0][:0]
    sides = np.zeros((len(sentence.words), 2))
    for phrase in np.flatnonzero(phrases.stop - phrases.start == 1):
        root = phrases.start[phrase]
        sample = sample_occurrences(source, sentence.words, retrieved, int(phrase), _SAMPLE)
        likeness = _likeness(source, sentence, root, retrieved, sample)
        for k in np.argsort(-likeness, kind="mergesort")[:_MATCHED]:
            pair = source.sentence[sample[k]]
            word, base = sample[k] - source.first[pair], target.first[pair]
            if UNPARSED in (source.columns.heads[sample[k]], target.columns.heads[base]):
                continue
            example, weight = _example(source, target, pair), np.exp(likeness[k])
            _count_side(example, word, weight, sides[root])
            match = match_treelet(sentence, root, example.source, word)
            for level in range(LEVELS):
                if not (match.level == level).any():
                    continue
                found = project(sentence, example, match, level)
                words = np.flatnonzero(match.level <= level)
                if not _keeps_literals(
                    found.steps, words, match.partner, columns, source, target, pair
                ):
                    continue
                keys = _keys(words, found.steps, target.columns.words[base:])
                for position in words:
                    inputs.append(int(position))
                for step in found.steps:
                    step[VALUE] += base if step[KIND] in (WORD, OPTIONAL) else 0
                    for value in step:
                        steps.append(value)
                rows.extend(
                    (root, keys[0], keys[1], keys[2], len(inputs), len(steps) // STEP_COLUMNS)
                )
                rows.extend((found.unlinked, found.inconsistent, found.removed))
                rows.extend(_same_context(source, sample[k], sentence, root))
                overlaps.append(retrieved.overlap[pair])
                weights.append(weight)
    return Treelets(
        np.array(rows).reshape(-1, COLUMNS),
        np.array(overlaps),
        np.array(weights),
        np.array(inputs),
        np.array(steps).reshape(-1, STEP_COLUMNS),
        sides,
    )


@kernel
def _likeness(
    source: Side, sentence: Parse, root: int, retrieved: Retrieved, sample: Ints
) -> Doubles:
    """Return the logarithm of each occurrence's weight."""
    likeness = np.empty(len(sample))
    for k in range(len(sample)):
        same_head, same_relation = _same_context(source, sample[k], sentence, root)
        likeness[k] = OVERLAP_WEIGHT * retrieved.overlap[source.sentence[sample[k]]]
        likeness[k] += _SAME_HEAD_WEIGHT * same_head + _SAME_RELATION_WEIGHT * same_relation
    return likeness


@inlined
def _same_context(source: Side, at: int, sentence: Parse, word: int) -> tuple[int, int]:
    """Return whether an occurrence has the same head as an input word, and the same relation."""
    head, other = sentence.heads[word], source.columns.heads[at]
    if min(head, other) < 0:
        is_same = head == other
    else:
        is_same = (
            source.columns.words[source.first[source.sentence[at]] + other] == sentence.words[head]
        )
    return int(is_same), int(source.columns.relations[at] == sentence.relations[word])


@kernel
def _example(source: Side, target: Side, pair: int) -> Example:
    start, stop = source.first[pair], source.first[pair + 1] - 1
    low, high, targets = target.first[pair], target.first[pair + 1] - 1, target.columns
    return Example(
        parse_of(source.columns, start, stop),
        source.columns.low[start:stop],
        targets.heads[low:high],
        targets.low[low:high],
        targets.high[low:high],
    )


@inlined
def _count_side(example: Example, word: int, weight: float, sides: Doubles) -> None:
    """Count on which side of its head's translation a word's own is."""
    links, head = example.source_links, example.source.heads[word]
    if head != NO_HEAD and links[word] != UNLINKED and links[head] != UNLINKED:
        sides[int(links[word] < links[head])] += np.sqrt(weight)


@kernel
def _keys(words: Ints, steps: Ints, target: Hashes) -> Ints:
    """Return a treelet's three keys."""
    source_key = NO_CONTEXT
    for word in words:
        source_key = combine(source_key, np.uint64(word))
    words_key = lattice_key = source_key
    for step in steps:
        value = target[step[VALUE]] if step[KIND] in (WORD, OPTIONAL) else np.uint64(step[VALUE])
        words_key = combine(words_key, value) if step[KIND] == WORD else words_key
        lattice_key = combine(combine(lattice_key, value), np.uint64(step[KIND]))
    return np.array([source_key, words_key, lattice_key]).view(np.int64)


@kernel
def _keeps_literals(
    steps: Ints,
    words: Ints,
    partner: Ints,
    sentence: Columns,
    source: Side,
    target: Side,
    pair: int,
) -> bool:
    """Return whether a lattice has each literal of its input words, and no other but a number."""
    missing = np.count_nonzero(sentence.literals[words])
    for step in steps:
        j = target.first[pair] + step[VALUE]
        if step[KIND] > OPTIONAL or not target.columns.literals[j]:
            continue
        word, own = step[DETAIL], target.columns.literals[j]
        if step[KIND] == OPTIONAL or partner[word] != target.columns.low[j]:
            return False
        if source.columns.literals[source.first[pair] + partner[word]] == own:
            missing -= is_kind(target.columns.words[j]) or sentence.literals[word] == own
        elif own < 0 or sentence.literals[word]:
            return False
    return bool(missing == 0)
