"""Measures a rate over the last few seconds."""

import time
from collections import deque


class RateMeter:
    """A count per second over a sliding window. One thread may `add` while others read `rate`."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._recent: deque[tuple[float, int]] = deque()

    def add(self, count: int) -> None:
        self._recent.append((now := time.monotonic(), count))
        while self._recent[0][0] < now - self._seconds:
            self._recent.popleft()

    def rate(self) -> float:
        since = time.monotonic() - self._seconds
        return sum(count for at, count in tuple(self._recent) if at > since) / self._seconds
