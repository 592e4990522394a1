"""Word translation probabilities, from counts of the examples' links."""

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Floats, Hashes
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.hash_table import ABSENT, CountTable, combine, find, slot_of
from phrasemill_translator.examples.sides import UNLINKED, Columns
from phrasemill_translator.examples.suffix_array import END

NULL = np.uint64(1)  # What an unlinked word is counted with.
_ANY = np.uint64(2)  # With it, a word has its total.
_RECORD = np.dtype([("key", np.uint64), ("count", np.int32)], align=True)


class Lexicon(CountTable):
    def __init__(self) -> None:
        super().__init__(_RECORD)

    def add(self, source: Columns, target: Columns, sign: int) -> None:
        """Count the links of some pairs. A `sign` of -1 takes them out again."""
        starts = source.sentence_starts(), target.sentence_starts()
        sources, targets = _linked_words(source, target, *starts)
        self.reserve(3 * len(sources))
        self.keys += _count(self.rows, sources, targets, sign)

    def unlinked_shares(self, sources: Hashes) -> Doubles:
        """Return how often source words have no link, apart from one occurrence that has none."""
        return np.array([_unlinked_share(self.rows, word) for word in sources])

    def probabilities(self, sources: Hashes, targets: Hashes) -> tuple[Floats, Floats]:
        """Return p(target | source) and p(source | target), as (targets, sources).

        Each has a last row and a last column for `NULL`.
        """
        return _probabilities(self.rows, np.append(sources, NULL), np.append(targets, NULL))


@kernel
def _linked_words(
    source: Columns, target: Columns, source_first: Array, target_first: Array
) -> tuple[Hashes, Hashes]:
    """Return the two words of each link that is the first or last of its target word."""
    sources = np.full(len(source.words) + 2 * len(target.words), NULL)
    targets, size = sources.copy(), 0
    for pair in range(len(source_first) - 1):
        for j in range(target_first[pair], target_first[pair + 1] - 1):
            if target.low[j] != target.high[j]:
                sources[size] = source.words[source_first[pair] + target.high[j]]
                targets[size], size = target.words[j], size + 1
            if target.low[j] != UNLINKED:
                sources[size] = source.words[source_first[pair] + target.low[j]]
            targets[size], size = target.words[j], size + 1
    for i in range(len(source.words)):
        if source.low[i] == UNLINKED and source.words[i] != END:
            sources[size], size = source.words[i], size + 1
    return sources[:size], targets[:size]


@inlined
def _key(source: np.uint64, target: np.uint64) -> np.uint64:
    return combine(combine(_ANY, source), target)


@kernel
def _count(rows: Array, sources: Hashes, targets: Hashes, sign: int) -> int:
    """Count each link and its two words, and return the number of new keys."""
    new_keys = 0
    for k in range(len(sources)):
        for key in (_key(sources[k], targets[k]), _key(sources[k], _ANY), _key(_ANY, targets[k])):
            slot = slot_of(rows, key)
            new_keys += rows[slot].key == 0
            rows[slot].key = key
            rows[slot].count += sign
    return new_keys


@inlined
def _count_of(rows: Array, source: np.uint64, target: np.uint64) -> int:
    slot = find(rows, _key(source, target))
    return int(rows[slot].count) if slot != ABSENT else 0


@kernel
def _unlinked_share(rows: Array, source: np.uint64) -> float:
    return (_count_of(rows, source, NULL) - 1) / _count_of(rows, source, _ANY)


@kernel
def _probabilities(rows: Array, sources: Hashes, targets: Hashes) -> tuple[Floats, Floats]:
    forward = np.empty((len(targets), len(sources)), np.float32)
    backward, totals = np.empty_like(forward), np.empty(len(sources), np.int64)
    for i in range(len(sources)):
        totals[i] = max(_count_of(rows, sources[i], _ANY), 1)
    for j in range(len(targets)):
        total = max(_count_of(rows, _ANY, targets[j]), 1)
        for i in range(len(sources)):
            count = _count_of(rows, sources[i], targets[j])
            forward[j, i], backward[j, i] = count / totals[i], count / total
    return forward, backward
