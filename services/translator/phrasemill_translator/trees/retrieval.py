"""The retrieval of treelets: each input word's examples, matched and projected."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill_translator.examples.hash_table import combine
from phrasemill_translator.examples.language_model import NO_CONTEXT
from phrasemill_translator.examples.retrieval import OVERLAP_WEIGHT, Retrieved, sample_occurrences
from phrasemill_translator.examples.sides import UNLINKED, UNPARSED, Columns, Side
from phrasemill_translator.trees.matching import LEVELS, Parse, match_treelet, parse_of
from phrasemill_translator.trees.projection import (
    KIND,
    OPTIONAL,
    STEP_COLUMNS,
    VALUE,
    WORD,
    Example,
    project,
)

# Of so many occurrences of a word, those are matched that are most like the input.
_SAMPLE, _MATCHED = 1000, 120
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
        sample = sample_occurrences(source, sentence.words, retrieved, phrase, _SAMPLE)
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
                keys, literals = _keys(words, found.steps, target.columns, base)
                if not _has_literals(columns.literals[words].sum(), literals):
                    continue
                for position in words:
                    inputs.append(position)
                for step in found.steps:
                    step[VALUE] += base if step[KIND] in (WORD, OPTIONAL) else 0
                    for value in step:
                        steps.append(value)
                rows.extend((root, *keys, len(inputs), len(steps) // STEP_COLUMNS))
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
def _keys(
    words: Ints, steps: Ints, target: Columns, base: int
) -> tuple[tuple[int, int, int], tuple[int, bool]]:
    """Return a treelet's keys. With them are its literals' sum, and whether one is a stray."""
    source_key, literals, has_stray = NO_CONTEXT, 0, False
    for word in words:
        source_key = combine(source_key, np.uint64(word))
    words_key = lattice_key = source_key
    for step in steps:
        value = np.uint64(step[VALUE])
        if step[KIND] in (WORD, OPTIONAL):
            value, literal = target.words[base + step[VALUE]], target.literals[base + step[VALUE]]
            if step[KIND] == WORD:
                words_key, literals = combine(words_key, value), literals + literal
            has_stray |= step[KIND] == OPTIONAL and literal != 0
        lattice_key = combine(combine(lattice_key, value), np.uint64(step[KIND]))
    return (np.int64(source_key), np.int64(words_key), np.int64(lattice_key)), (literals, has_stray)


@inlined
def _has_literals(wanted: int, found: tuple[int, bool]) -> bool:
    """Return whether a target has its source's literals. It may write any word as a number."""
    literals, has_stray = found
    return not has_stray and (literals == wanted or (wanted == 0 and literals > 0))
