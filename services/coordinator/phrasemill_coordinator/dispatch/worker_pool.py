"""The interface through which the coordinator starts, checks and stops the workers."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Protocol

from phrasemill.api.reporter import Notify

if TYPE_CHECKING:
    from phrasemill.batch.text import Text
    from phrasemill.runtime.broker import Broker
    from phrasemill.text.dictionary import Dictionary


class WorkerPool(Protocol):
    """A Redis server and its workers. The CLI supplies one, since no service imports another."""

    model_cap: int  # The most counts in the word model that workers get.
    has_lowered_cap: bool  # Whether that is less than was asked for, to fit the memory budget.
    capacity: int  # How many batches in flight keep every worker busy.
    reducers: int  # How many it starts once there is a job for them.
    translators: int  # The same.
    miners: int
    is_embedded: bool  # Whether the pool runs the server itself.

    @property
    def is_running(self) -> bool:
        """Return whether jobs can be queued now, without starting anything."""

    def check_server(self) -> None:
        """Raise if the server is an external one, and cannot be reached."""

    def start(self) -> None:
        """Start the processes unless they are running, and return while they still load."""

    def broker(self) -> "Broker":
        """Return a client of the server."""

    def check(self, notify: Notify) -> None:
        """Raise if the workers cannot be kept running, or the user has interrupted."""

    def keep_only_reducers(self) -> None:
        """Stop the other kinds of worker, to free their memory. Only `close` may follow."""

    def close(self) -> None:
        """Stop the processes, if they are running."""

    def coverage_warnings(
        self, dictionaries: Mapping[str, "Dictionary"], texts: Iterable["Text"], *, has_terms: bool
    ) -> Iterable[str]:
        """Have the aligner's code, in this process, warn of dictionaries that match nothing."""
