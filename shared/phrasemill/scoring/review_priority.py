"""How much an entry is worth a person's review."""

from typing import Any

import numpy as np

# The priority falls to a third at this distance of a score from the threshold.
_UNCERTAINTY_WIDTH = 0.15


def review_priority(counts: Any, scores: Any, threshold: float) -> Any:
    """Return the priority of one entry or many: most if frequent and near the threshold."""
    return np.log(counts) * np.exp(-(((scores - threshold) / _UNCERTAINTY_WIDTH) ** 2))
