"""The sums in the table from which an entry gets its score."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Ints, Shorts

# An occurrence's probability in fixed point, so that sums are exact.
SCORE_UNIT = 10_000

# Scores are rounded to the digits that users see, so a threshold tests the number that is shown.
SCORE_DIGITS = 4

# A sentence pair with this score is a translation. Below it, its phrases lose score in proportion.
TRANSLATION_THRESHOLD = 0.5


class EntryCounts(NamedTuple):
    """The table's sums for some entries."""

    joint_count: Ints  # How often the two phrases were extracted together.
    score_sum: Ints  # The sum of those occurrences' scores, in fixed point.
    source_count: Ints
    target_count: Ints

    def select(self, which: Array) -> "EntryCounts":
        return EntryCounts._make(column[which] for column in self)


def fixed_point(probabilities: Array) -> Shorts:
    """Convert probabilities to whole units of 1 / SCORE_UNIT."""
    scores: Shorts = np.rint(probabilities * SCORE_UNIT).astype(np.uint16)
    return scores


def log_odds(scores: Array) -> Doubles:
    """Return the log odds of fixed-point scores, smoothed so that they are finite."""
    return np.log((scores + 1.0) / (SCORE_UNIT + 1.0 - scores))


def entry_features(counts: EntryCounts) -> list[Doubles]:
    """Return the features from which the default filter scores entries.

    They are the log odds of the occurrences' mean score, how far the entry is repeated, and both
    conditional probabilities. Every term levels off, so a larger corpus than the fitted one does no
    harm.

    Products of these gain nothing on the gold sets, and let a stray entry outscore a steady one.
    """
    count = counts.joint_count.astype(np.float64)
    return [
        log_odds(counts.score_sum / count),
        1 - count**-0.5,
        np.sqrt(count / counts.source_count),
        np.sqrt(count / counts.target_count),
    ]
