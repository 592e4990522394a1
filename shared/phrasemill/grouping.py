"""Divides a sequence into groups of a limited size, such as the batches of one job."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def split_by_size(
    items: Iterable[T], size_of: Callable[[T], float], max_size: float, max_items: int | None = None
) -> Iterator[list[T]]:
    """Yield the items in order, in lists within both limits. One that is too large comes alone."""
    group: list[T] = []
    total = 0.0
    for item in items:
        size = size_of(item)
        if group and (len(group) == max_items or total + size > max_size):
            yield group
            group, total = [], 0.0
        group.append(item)
        total += size
    if group:
        yield group
