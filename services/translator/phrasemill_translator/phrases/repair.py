"""The repair of a near match's translation (Koehn and Senellart 2010).

The words that the input and the match share keep their translation. Each place where the two
differ becomes a gap in it, which the decoder fills with the input's own words.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from phrasemill.numeric.arrays import Bools, Ints, offsets
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import UNLINKED, Columns
from phrasemill_translator.phrases.decoder import PhraseDecoder
from phrasemill_translator.phrases.options import Options
from phrasemill_translator.search.fragments import Fragments, Given

# A word with no link may be taken out only if it has none in this share of its examples.
_OFTEN_UNLINKED = 0.3
_LIKELY_LINK = 0.01  # The product of its probabilities in both directions.
_KEPT = -1


class Frame(NamedTuple):
    """Holds a stored translation with gaps."""

    pair: int
    pieces: list[range | int]  # The input words of each gap, and the position of each kept word.
    moved: Ints  # The input position of each of the match's source words that is kept.

    def is_unchanged(self, length: int) -> bool:
        return len(self.moved) == length and bool((self.moved != UNLINKED).all())


class _Difference(NamedTuple):
    old: range  # Of the match's source.
    new: range


def linked_pair(base: ExampleBase, pair: int) -> tuple[Columns, Columns]:
    """Return a pair's sides, with more links: of unlinked words that other examples often link."""
    source, target = (Columns.join([s.sentence_columns(pair)]) for s in (base.source, base.target))
    sources, targets = (np.flatnonzero(side.low == UNLINKED) for side in (source, target))
    forward, backward = base.lexicon.probabilities(source.words[sources], target.words[targets])
    strength = (forward * backward)[:-1, :-1]
    while strength.max(initial=0) > _LIKELY_LINK:
        j, i = np.unravel_index(strength.argmax(), strength.shape)
        source.low[sources[i]] = source.high[sources[i]] = targets[j]
        target.low[targets[j]] = target.high[targets[j]] = sources[i]
        strength[j] = strength[:, i] = 0
    return source, target


def make_frame(
    base: ExampleBase, sentence: Columns, pair: int, suspect: Bools, given: Sequence[Given]
) -> Frame | None:
    """Return a match's translation with gaps, or None if the links do not show where those go.

    The `suspect` input words are translated anew, even if the match has them. A span with a `given`
    translation is kept whole or not at all.
    """
    source, target = linked_pair(base, pair)
    old = list(zip(source.words.tolist(), source.literals.tolist(), strict=True))
    new = list(
        zip(
            np.where(suspect, 0, sentence.words[:-1]).tolist(),
            sentence.literals.tolist(),
            strict=False,
        )
    )
    moved = np.full(len(old), UNLINKED)
    for block in Levenshtein.opcodes(old, new).as_matching_blocks():
        moved[block.a : block.a + block.size] = range(block.b, block.b + block.size)
    unlinked = source.words[(moved == UNLINKED) & (source.low == UNLINKED)]
    if (base.lexicon.unlinked_shares(unlinked) < _OFTEN_UNLINKED).any():
        return None
    while (differences := _differences(moved, len(new))) and (
        more := _also_changed(differences, moved, target) + _in_divided_spans(moved, given)
    ):
        moved[more] = UNLINKED
    if (moved == UNLINKED).all():
        return None
    owner = np.full(len(target.words), _KEPT)
    gaps = {}
    for k, difference in enumerate(differences):
        words = np.flatnonzero(np.isin(target.low, difference.old))
        for left, right in pairwise(words):
            if (target.low[left + 1 : right] == UNLINKED).all():
                owner[left:right] = k
        owner[words] = k
        if len(words):
            runs = np.split(own := np.flatnonzero(owner == k), np.flatnonzero(np.diff(own) > 1) + 1)
            gaps[int(max(runs, key=len)[0])] = difference.new
    pieces = [gaps.get(j, j) for j in range(len(owner)) if owner[j] == _KEPT or j in gaps]
    pieces = [piece for piece in pieces if piece != range(0)]
    return Frame(pair, pieces, moved) if pieces else None


def fill(
    base: ExampleBase, frame: Frame, decoder: PhraseDecoder, allowed: Bools
) -> tuple[Fragments, Ints, int]:
    """Return fragments, the indexes of the repaired translation's words, and how many are kept.

    The fragments of the kept words come first. The search sees the pieces as its input, in order.
    """
    positions, kept, gaps = 0, [], []
    for is_gap, group in groupby(frame.pieces, lambda piece: isinstance(piece, range)):
        pieces = list(group)
        for gap in (piece for piece in pieces if isinstance(piece, range)):
            options = decoder.options
            rows = np.flatnonzero(
                allowed & (options.start >= gap.start) & (options.stop <= gap.stop)
            )
            found, shift = options.select(rows), positions - gap.start
            gaps.append(found._replace(start=found.start + shift, stop=found.stop + shift))
            positions += len(gap)
        if not is_gap:
            kept.append((positions, np.array(pieces)))
            positions += 1
    start = np.array([position for position, _ in kept], np.int64)
    fragments = kept_fragments(base, frame.pair, [words for _, words in kept], frame.moved)
    options = Options.given(fragments)._replace(start=start, stop=start + 1)
    for found in gaps:
        options = options.followed_by(found)
    best = decoder.search(options, np.arange(len(options.start)), positions, 0, 1)
    return options.fragments, best.of(0), len(fragments.words)


def kept_fragments(base: ExampleBase, pair: int, runs: Sequence[Ints], moved: Ints) -> Fragments:
    """Return runs of a pair's target words, each as a translation of all the kept input words."""
    places = base.target.first[pair] + np.concatenate([np.empty(0, np.int64), *runs])
    low = linked_pair(base, pair)[1].low[places - base.target.first[pair]]
    source = moved[moved != UNLINKED]
    return Fragments(
        np.arange(len(runs) + 1) * len(source),
        np.tile(source, len(runs)),
        offsets(np.array(list(map(len, runs)), np.int64)),
        base.target.columns.words[places],
        places,
        np.where(low == UNLINKED, UNLINKED, moved[low]),
    )


def _differences(moved: Ints, length: int) -> list[_Difference]:
    """Return what differs between each two kept words."""
    kept = np.flatnonzero(moved != UNLINKED).tolist()
    old, new = [-1, *kept, len(moved)], [-1, *moved[kept].tolist(), length]
    between = (
        _Difference(range(old[k] + 1, old[k + 1]), range(new[k] + 1, new[k + 1]))
        for k in range(len(old) - 1)
    )
    return [difference for difference in between if difference.old or difference.new]


def _also_changed(differences: Sequence[_Difference], moved: Ints, target: Columns) -> list[int]:
    """Return kept words that must be translated anew too.

    Those share a target word with a difference, or are beside new words that replace nothing.
    """
    more = []
    for difference in differences:
        is_linked = np.isin(target.low, difference.old) | np.isin(target.high, difference.old)
        more += [*target.low[is_linked].tolist(), *target.high[is_linked].tolist()]
        if difference.new and not is_linked.any():
            is_last = difference.old.stop >= len(moved) - 1 and difference.old.start
            more.append(difference.old.start - 1 if is_last else difference.old.stop)
    return [word for word in more if word < len(moved) and moved[word] != UNLINKED]


def _in_divided_spans(moved: Ints, spans: Sequence[Given]) -> list[int]:
    """Return the kept words of the spans that have other words, which are not kept."""
    kept = (np.flatnonzero((moved >= span.start) & (moved < span.stop)).tolist() for span in spans)
    sizes = (span.stop - span.start for span in spans)
    return [k for words, size in zip(kept, sizes, strict=True) if len(words) < size for k in words]
