"""How a long operation keeps its caller informed."""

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

    def wait(self, label: str) -> None:
        """Report a step whose length is not known."""

    def show(self, label: str, done: int, total: int, unit: str = "pair") -> None:
        """Report how much of a step is done."""
        self._done[label] = done

    def advance(self, label: str, total: int, pairs: int) -> None:
        """Report that so many more pairs are through a step."""
        self.show(label, self._done.get(label, 0) + pairs, total)
