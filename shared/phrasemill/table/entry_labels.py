"""An entry's label and head word, from those of its occurrences."""

from collections.abc import Sequence

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.numeric.arrays import Array, Bools, Ints, group_ids, offsets, run_offsets
from phrasemill.text.sentences import fold_text

_HEAD_BITS = 8


def usual_rows(
    first: Ints, label: Array, head: Array, names: Sequence[str], weights: Ints | None = None
) -> Ints:
    """Return, for each entry, a row with its most frequent label and head.

    Only rows that have a label count, and an entry with none gets its first row. Ties go by the
    label's name. `weights` has the number of occurrences that each row stands for.
    """
    rows = np.flatnonzero(label)
    rank = np.argsort(np.argsort(np.array(names, object)))
    entry, kind = group_ids(first)[rows], rank[label[rows]] << _HEAD_BITS | head[rows]
    order = np.lexsort((kind, entry))
    groups = run_offsets(entry[order], kind[order])
    examples = order[groups[:-1]]
    counts = np.diff(groups if weights is None else offsets(weights[rows[order]])[groups])
    examples = examples[np.lexsort((-counts, entry[examples]))]
    best = examples[run_offsets(entry[examples])[:-1]]
    chosen = first[:-1].copy()
    chosen[entry[best]] = rows[best]
    return chosen


def matches_syntax(selection: Selection, labels: Sequence[Array], heads: Sequence[Array]) -> Bools:
    """Return which entries have, on either side, a label and a head that the selection asks for.

    `labels` and `heads` have each side's strings, which are empty where there is none.
    """
    wanted_heads = set(map(fold_text, selection.heads)) - {""}
    matches = np.zeros(len(labels[0]), np.bool_)
    for label, head in zip(labels, heads, strict=True):
        fits = np.isin(label, selection.labels) & (label != "") if selection.labels else label != ""
        if selection.heads:
            fits[fits] = [fold_text(word) in wanted_heads for word in head[fits]]
        matches |= fits
    return matches
