"""Work on several cores in one process. Kernels and Arrow release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from phrasemill.system.cores import cores

A = TypeVar("A")
B = TypeVar("B")

# For formatting, more would only wait for the one thread that writes.
_USUAL_MOST = 4


def ordered_map(
    function: Callable[[A], B], items: Iterable[A], threads: int | None = None
) -> Iterator[B]:
    """Like `Executor.map`, which would take every item before it gave the first result."""
    threads = threads or min(cores(), _USUAL_MOST)
    with ThreadPoolExecutor(threads) as pool:
        begun: deque[Future[B]] = deque()
        for item in items:
            begun.append(pool.submit(function, item))
            if len(begun) > threads:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
