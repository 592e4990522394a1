"""One direction's links, and the usual ways to join two (Koehn, Och and Marcu 2003)."""

import numpy as np

from phrasemill.batch.columns import LinkPosteriors, Links
from phrasemill.numeric.arrays import Bools, Floats, Ints, Shorts, runs
from phrasemill.numeric.kernels import kernel
from phrasemill.settings import Symmetrization
from phrasemill_aligner.link_classifier.network import KEPT

_FINAL_FREE = {Symmetrization.GROW_DIAG_FINAL: 1, Symmetrization.GROW_DIAG_FINAL_AND: 2}


def symmetrized(
    beliefs: LinkPosteriors, source_first: Ints, target_first: Ints, how: Symmetrization
) -> Bools:
    """Which of the possible links to keep. Going forward, a target word has at most one."""
    source, target = beliefs.links.tokens(source_first, target_first)
    forward, reverse = (_likeliest(words, beliefs.probability) for words in (target, source))
    return joined(beliefs.links, forward, reverse, how)


def joined(links: Links, forward: Bools, reverse: Bools, how: Symmetrization) -> Bools:
    match how:
        case Symmetrization.FORWARD:
            return forward
        case Symmetrization.REVERSE:
            return reverse
        case Symmetrization.INTERSECT:
            return forward & reverse
        case Symmetrization.UNION:
            return forward | reverse
    return _grown(links, forward, reverse, _FINAL_FREE.get(how, 0))


def _likeliest(words: Ints, probability: Floats) -> Bools:
    order = np.lexsort((-probability, words))
    chosen = np.zeros(len(words), np.bool_)
    chosen[order[runs(words[order])[:-1]]] = True
    return chosen & (probability > KEPT)


@kernel
def _grown(links: Links, forward: Bools, reverse: Bools, final_free: int) -> Bools:
    """The intersection grows into neighbours that have an unlinked word. Last come any links with
    `final_free` unlinked words, unless that is 0."""
    kept = forward & reverse
    for pair in range(len(links.first) - 1):
        start, end = links.first[pair], links.first[pair + 1]
        if start == end:
            continue
        source, target = links.source[start:end], links.target[start:end]
        own, ways = kept[start:end], (forward[start:end], reverse[start:end])
        # With a border, so that every link has eight neighbours.
        made = np.zeros((source.max() + 3, target.max() + 3), np.bool_)
        for k in np.flatnonzero(own):
            made[source[k] + 1, target[k] + 1] = True
        either = ways[0] | ways[1]
        while _add(made, source, target, own, either, 1, True):
            pass
        for way in ways:
            if final_free:
                _add(made, source, target, own, way, final_free, False)
    return kept


@kernel
def _add(
    made: Bools,
    source: Shorts,
    target: Shorts,
    kept: Bools,
    offered: Bools,
    free: int,
    beside: bool,
) -> bool:
    """One sweep over the offered links. Returns whether it added any."""
    has_added = False
    for k in np.flatnonzero(offered & ~kept):
        i, j = source[k] + 1, target[k] + 1
        unlinked = 2 - int(made[i].any()) - int(made[:, j].any())
        if unlinked >= free and (not beside or made[i - 1 : i + 2, j - 1 : j + 2].any()):
            made[i, j] = kept[k] = has_added = True
    return has_added
