"""The sums in the table from which an entry gets its score."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Ints, Shorts

# An occurrence's probability in fixed point, so that sums are exact.
SCORE_UNIT = 10_000

# Scores are rounded to the digits that users see, so a threshold tests the number that is shown.
SCORE_DIGITS = 4

# A sentence pair that scores this is taken for a translation. Under it, its phrases lose in step.
TRANSLATION_THRESHOLD = 0.5


class EntryCounts(NamedTuple):
    """The table's sums for some entries."""

    joint_count: Ints  # The entry's count.
    score_sum: Ints
    source_count: Ints
    target_count: Ints

    def select(self, which: Array) -> "EntryCounts":
        return EntryCounts._make(column[which] for column in self)


def fixed_point(probabilities: Array) -> Shorts:
    scores: Shorts = np.rint(probabilities * SCORE_UNIT).astype(np.uint16)
    return scores


def log_odds(scores: Array) -> Doubles:
    """Of scores in fixed point."""
    odds: Doubles = np.log((scores + 1.0) / (SCORE_UNIT + 1.0 - scores))
    return odds


def entry_features(evidence: EntryCounts) -> list[Doubles]:
    """The occurrences' own odds, how far the entry is repeated, and both conditional
    probabilities. Every term levels off, so a larger corpus than the fitted one does no harm.

    Products of these gain nothing on the gold sets, and let a stray entry outscore a steady one.
    """
    count = evidence.joint_count.astype(np.float64)
    return [
        log_odds(evidence.score_sum / count),
        1 - count**-0.5,
        np.sqrt(count / evidence.source_count),
        np.sqrt(count / evidence.target_count),
    ]
