"""Which entries a selection keeps, and in what order people see them."""

import numpy as np

from phrasemill.arrays import Bools, Doubles, Hashes, Ints, owners
from phrasemill.selection import Selection


def ranking(phrase_first: Ints, counts: Ints, scores: Doubles, ids: Hashes) -> Ints:
    """Each phrase's entries, best first: by how many of their occurrences are likely to be right.

    Phrase p has entries `phrase_first[p]` up to the next. Ties go by `ids`, so that every format
    breaks them alike.
    """
    return np.lexsort((ids, -counts * scores, owners(phrase_first)))


def kept(
    selection: Selection,
    threshold: float,
    phrase_first: Ints,
    counts: Ints,
    scores: Doubles,
    ids: Hashes,
    allowed: Bools | bool = True,
) -> Bools:
    floor = threshold if selection.min_score is None else selection.min_score
    keep: Bools = (counts >= selection.min_count) & (selection.all | (scores >= floor)) & allowed
    if selection.top is not None:
        order = ranking(phrase_first, counts, scores, ids)
        before = np.append(0, np.cumsum(keep[order]))
        keep[order] &= before[:-1] - before[phrase_first][owners(phrase_first)] < selection.top
    return keep
