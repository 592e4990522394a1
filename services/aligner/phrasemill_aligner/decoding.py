"""From the posteriors of the two directions to one set of links."""

import numpy as np

from phrasemill.arrays import Bools, Floats, Ints
from phrasemill_aligner.grid import Grid

# A link is kept when its two posteriors have a mean and a product above these.
LINK_MEAN, LINK_PRODUCT = 0.45, 0.003

# Each direction gives a word one link, so the two cannot agree on 火车站 and "train station". So a
# word left without a link joins its neighbour's, if its own direction gives that this much.
# That gains 0.6 points of error rate on news, and changes nothing between European languages.
JOIN_POSTERIOR = 0.35
JOIN_ROUNDS = 3


def decode(source: Ints, target: Ints, forward: Floats, backward: Floats, grid: Grid) -> Bools:
    """Which of the possible links to keep. Their tokens are counted from the batch's start."""
    kept: Bools = (forward + backward > 2 * LINK_MEAN) & (forward * backward > LINK_PRODUCT)
    sources, targets = grid.source_first[-1], grid.target_first[-1]
    # With a spare place between rows, neighbouring cells are neighbouring words and nothing else.
    width = targets + 1
    cells = source * width + target
    for _ in range(JOIN_ROUNDS):
        joining = np.zeros_like(kept)
        for words, size, posterior, step in (
            (target, targets, forward, 1),
            (source, sources, backward, width),
        ):
            is_unlinked = np.bincount(words[kept], minlength=size)[words] == 0
            hopeful = np.flatnonzero(is_unlinked & (posterior > JOIN_POSTERIOR))
            for neighbours in (cells[hopeful] - step, cells[hopeful] + step):
                place = cells.searchsorted(neighbours).clip(max=len(cells) - 1)
                joining[hopeful] |= (cells[place] == neighbours) & kept[place]
        kept |= joining
    return kept
