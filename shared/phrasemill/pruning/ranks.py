"""The order in which a table's entries are pruned for a decoder.

An entry is ranked by how often a decoder can be expected to use it (Eck, Vogel and Waibel 2007).
Frequent and short phrases come up again, and a long one that was seen once can mostly be put
together from its parts. Each word also keeps its best translations, since a decoder that has none
copies the word.

At half the size this loses a quarter as much BLEU as the filter's score with that same guarantee,
a third as much as relative entropy (Zens et al. 2012), and a tenth as much as significance
(Johnson et al. 2007).
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Bools, Doubles, Hashes, Ints, Shorts, group_ids

# From a log-linear model of the entries that Moses used on held-out sentences of three corpora.
_PER_LOG_COUNT, _PER_LOG_DIRECT, _PER_LOG_INVERSE = 1.8, 0.4, -0.2
_PER_SOURCE_WORD, _PER_LOG_SCORE = -0.5, 0.3
_MIN_PROBABILITY = 1e-4  # The filter's scores have no more digits.

# By default, an entry under this is pruned. It was chosen on the same sentences.
_DEFAULT_MIN_USE = -2.875
COVERING_ENTRIES = 3  # Of each source that is one word.
_COVERING_BONUS = 24  # More than the use of any entry that is pruned at all.

# A rank has 10 bits for the use, and 6 of the entry's id, so that few entries tie.
_LOWEST_USE, _STEPS_PER_UNIT, _TIE_BITS = -16, 16, 6
RANKS = 1 << 16
DEFAULT_MIN_RANK = round((_DEFAULT_MIN_USE - _LOWEST_USE) * _STEPS_PER_UNIT) << _TIE_BITS
# A table that is pruned to less than this translates clearly worse.
SAFE_SHARE = 0.4
PRUNING_NOTE = "Note: {} drops pairs that a decoder needs, so this table translates worse."


class EntryStatistics(NamedTuple):
    """Holds what pruning knows of some entries. Source s has `source_first[s]` up to the next."""

    source_first: Ints
    joint_count: Array
    direct: Array  # p(target | source).
    inverse: Array
    source_words: Array
    score: Array  # The filter's.
    is_allowed: Bools  # False if it is left out whatever its rank.
    is_approved: Bools  # By a person.
    ids: Hashes


def pruning_ranks(entries: EntryStatistics) -> Shorts:
    """Return each entry's rank, under `RANKS`. The lowest are pruned first."""
    use = _log_use(entries)
    use[_covering_entries(entries, use)] += _COVERING_BONUS
    use[entries.is_approved] = np.inf
    steps = ((use - _LOWEST_USE) * _STEPS_PER_UNIT).clip(0, (RANKS >> _TIE_BITS) - 1)
    ties = entries.ids >> np.uint64(64 - _TIE_BITS)
    return (steps.astype(np.uint64) << np.uint64(_TIE_BITS) | ties).astype(np.uint16)


def min_rank_for(entries_by_rank: Array, share: float) -> int:
    """Return the lowest rank to keep, so that as near as can be to this share of entries stays."""
    from_top = np.cumsum(entries_by_rank[::-1])
    return RANKS - 1 - int(np.abs(from_top - share * from_top[-1]).argmin())


def _log_use(entries: EntryStatistics) -> Doubles:
    """Return the logarithm of how often each entry will be used, but for a constant."""
    direct, inverse, score = (
        np.log(np.maximum(column, _MIN_PROBABILITY))
        for column in (entries.direct, entries.inverse, entries.score)
    )
    use: Doubles = (
        _PER_LOG_COUNT * np.log(entries.joint_count) + _PER_SOURCE_WORD * entries.source_words
    )
    use += _PER_LOG_DIRECT * direct + _PER_LOG_INVERSE * inverse + _PER_LOG_SCORE * score
    return use


def _covering_entries(entries: EntryStatistics, use: Doubles) -> Ints:
    """Return the indexes of each single word's most useful entries."""
    single = np.flatnonzero((entries.source_words == 1) & entries.is_allowed)
    source = group_ids(entries.source_first)[single]
    best_first = single[np.lexsort((entries.ids[single], -use[single], source))]
    covering: Ints = best_first[
        np.arange(len(single)) - source.searchsorted(source) < COVERING_ENTRIES
    ]
    return covering
