"""The heuristics that combine two directions' links (Koehn, Och and Marcu 2003)."""

import numpy as np

from phrasemill.batch.columns import LinkPosteriors, Links
from phrasemill.numeric.arrays import Bools, Floats, Ints, Shorts, run_offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.settings import Symmetrization
from phrasemill_aligner.link_classifier.network import LINK_THRESHOLD

# How many of a link's two words must be unlinked for the final step to add it.
_FINAL_UNLINKED = {Symmetrization.GROW_DIAG_FINAL: 1, Symmetrization.GROW_DIAG_FINAL_AND: 2}


def symmetrize(
    posteriors: LinkPosteriors, source_first: Ints, target_first: Ints, heuristic: Symmetrization
) -> Bools:
    """Return a mask of the possible links that the heuristic keeps.

    Forward, each target word takes at most its likeliest link. In reverse, each source word does.
    """
    source, target = posteriors.links.tokens(source_first, target_first)
    forward, reverse = (_likeliest(words, posteriors.probability) for words in (target, source))
    return combine(posteriors.links, forward, reverse, heuristic)


def combine(links: Links, forward: Bools, reverse: Bools, heuristic: Symmetrization) -> Bools:
    """Combine two directions' masks over `links` into one."""
    match heuristic:
        case Symmetrization.FORWARD:
            return forward
        case Symmetrization.REVERSE:
            return reverse
        case Symmetrization.INTERSECT:
            return forward & reverse
        case Symmetrization.UNION:
            return forward | reverse
    return _grow_diag(links, forward, reverse, _FINAL_UNLINKED.get(heuristic, 0))


def _likeliest(words: Ints, probability: Floats) -> Bools:
    """Return a mask of each word's likeliest link, if that is over the threshold."""
    order = np.lexsort((-probability, words))
    chosen = np.zeros(len(words), np.bool_)
    chosen[order[run_offsets(words[order])[:-1]]] = True
    return chosen & (probability > LINK_THRESHOLD)


@kernel
def _grow_diag(links: Links, forward: Bools, reverse: Bools, final_unlinked: int) -> Bools:
    """Grow the intersection into neighbouring links that have an unlinked word.

    The final step adds any links with at least `final_unlinked` unlinked words, unless that is 0.
    """
    kept = forward & reverse
    for pair in range(len(links.first) - 1):
        start, end = links.first[pair], links.first[pair + 1]
        if start == end:
            continue
        source, target = links.source[start:end], links.target[start:end]
        pair_kept, directions = kept[start:end], (forward[start:end], reverse[start:end])
        # With a border, so that every link has eight neighbours.
        matrix = np.zeros((source.max() + 3, target.max() + 3), np.bool_)
        for k in np.flatnonzero(pair_kept):
            matrix[source[k] + 1, target[k] + 1] = True
        union = directions[0] | directions[1]
        while _add_links(matrix, (source, target), pair_kept, union, 0):
            pass
        if final_unlinked:
            for direction in directions:
                _add_links(matrix, (source, target), pair_kept, direction, final_unlinked)
    return kept


@kernel
def _add_links(
    matrix: Bools, links: tuple[Shorts, Shorts], kept: Bools, candidates: Bools, final_unlinked: int
) -> bool:
    """Sweep once over the candidate links, and return whether any was added.

    In the final step, a link needs `final_unlinked` unlinked words. While growing, that is 0, and
    a link needs one unlinked word and a link beside it.
    """
    source, target = links
    has_added = False
    for k in np.flatnonzero(candidates & ~kept):
        i, j = source[k] + 1, target[k] + 1
        unlinked = 2 - int(matrix[i].any()) - int(matrix[:, j].any())
        is_allowed = unlinked >= max(final_unlinked, 1)
        if is_allowed and (final_unlinked > 0 or matrix[i - 1 : i + 2, j - 1 : j + 2].any()):
            matrix[i, j] = kept[k] = has_added = True
    return has_added
