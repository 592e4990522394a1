"""The interface through which a long operation reports messages and progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Notify = Callable[[str], None]


class Reporter:
    """Passes messages to `notify`, and ignores progress. The CLI's subclass shows that too."""

    def __init__(self, notify: Notify = lambda message: None) -> None:
        self.notify = notify
        self._done: dict[str, int] = {}

    @contextmanager
    def progress(self) -> Iterator[None]:
        """Enclose some work. Its progress starts from nothing, and is shown only meanwhile."""
        self._done = {}
        yield

    def wait(self, title: str) -> None:
        """Report an activity whose length is not known."""

    def show(self, title: str, done: int, total: int, unit: str = "pair") -> None:
        """Report how much of an activity is done."""
        self._done[title] = done

    def advance(self, title: str, total: int, pairs: int) -> None:
        """Report that an activity has got through so many more pairs."""
        self.show(title, self._done.get(title, 0) + pairs, total)
