"""The numbers under which a workspace keeps syntactic labels."""

from collections.abc import Sequence

import numpy as np

from phrasemill.numeric.arrays import Shorts
from phrasemill.storage.database import Transaction
from phrasemill.trees.tree import MAX_LABELS


def names(store: Transaction) -> list[str]:
    """Return the labels' names, indexed by number. The first is empty, and means no label."""
    return ["", *(name for (name,) in store.rows("SELECT name FROM labels ORDER BY label"))]


def assign_numbers(store: Transaction, wanted: Sequence[str]) -> Shorts:
    """Return these labels' numbers. New labels get numbers while any are left, and then 0."""
    numbers = {name: k for k, name in enumerate(names(store))}
    if new := [name for name in wanted if name not in numbers][: MAX_LABELS + 1 - len(numbers)]:
        labels = range(len(numbers), len(numbers) + len(new))
        store.insert("labels", {"label": labels, "name": new})
        numbers.update(zip(new, labels, strict=True))
    return np.array([numbers.get(name, 0) for name in wanted], np.uint16)


def drop_unused(store: Transaction) -> None:
    """Drop all the labels if none is in use. Dropping only some would leave gaps in the numbers."""
    in_use = "FROM occurrences SELECT 1 WHERE source_label > 0 OR target_label > 0 LIMIT 1"
    if len(names(store)) > 1 and not store.value(in_use):
        store.execute("DELETE FROM labels")
