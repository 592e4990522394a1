"""BLEU (Papineni et al. 2002), as statistics that can be added up over a set."""

import numpy as np

from phrasemill.numeric.arrays import Doubles, Hashes, Ints
from phrasemill.numeric.kernels import kernel

ORDERS = 4
STATISTICS = 2 * ORDERS + 1  # The matches and the totals by order, and the reference's length.


def bleu(statistics: Doubles) -> float:
    """Return the BLEU of statistics that have been summed over a set."""
    matches, totals, (reference,) = np.split(statistics, [ORDERS, 2 * ORDERS])
    if not matches.all():
        return 0.0
    return float(100 * np.exp(np.log(matches / totals).mean() + min(1 - reference / totals[0], 0)))


@kernel
def bleu_statistics(words: Hashes, first: Ints, reference: Hashes) -> Doubles:
    """Return BLEU's statistics for translations that each have one more item at their end."""
    statistics = np.zeros((len(first) - 1, STATISTICS))
    for k in range(len(first) - 1):
        stop = first[k + 1] - 1
        is_used = np.zeros((ORDERS, len(reference)), np.bool_)
        for i in range(first[k], stop):
            matched = 0  # A bit for each order.
            for j in range(len(reference)):
                for n in range(min(ORDERS, stop - i, len(reference) - j)):
                    if words[i + n] != reference[j + n]:
                        break
                    if not (is_used[n, j] or matched >> n & 1):
                        is_used[n, j], matched = True, matched | 1 << n
                        statistics[k, n] += 1
        for n in range(ORDERS):
            statistics[k, ORDERS + n] = max(stop - first[k] - n, 0)
        statistics[k, -1] = len(reference)
    return statistics
