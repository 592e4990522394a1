"""Formats the table's chunks on several cores. Kernels and Arrow release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from phrasemill.cores import cores

A = TypeVar("A")
B = TypeVar("B")

# More would only wait for the one thread that writes.
_THREADS = min(cores(), 4)


def ordered_map(function: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
    """Like `Executor.map`, which would take every item before it gave the first result."""
    with ThreadPoolExecutor(_THREADS) as pool:
        begun: deque[Future[B]] = deque()
        for item in items:
            begun.append(pool.submit(function, item))
            if len(begun) > _THREADS:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
