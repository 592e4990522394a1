"""A parallel map on threads, which use several cores since kernels and Arrow release the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from phrasemill.system.memory import local_threads

A = TypeVar("A")
B = TypeVar("B")

_WAITING_THREADS = 16
BACKGROUND_THREAD = "background"  # The name of a daemon thread that may be in native code.


def has_background_thread() -> bool:
    return any(thread.name == BACKGROUND_THREAD for thread in threading.enumerate())


def map_waiting(function: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
    """Yield the results of a function that mostly waits for a server, with many calls at once."""
    return ordered_map(function, items, _WAITING_THREADS)


def ordered_map(
    function: Callable[[A], B], items: Iterable[A], threads: int | None = None
) -> Iterator[B]:
    """Yield the function's results in order, taking only a few items ahead.

    `Executor.map` would take every item before it gave the first result.
    """
    threads = threads or local_threads()
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[B]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
