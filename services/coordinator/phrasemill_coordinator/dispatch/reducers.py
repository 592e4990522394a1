"""Has the reducers' jobs done: by reducer workers where there are any, and otherwise here."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, cast

from phrasemill.errors import StorageError, StoreUnavailableError
from phrasemill.storage.database import Database
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.files import FileRef
from phrasemill.system.memory import local_threads

if TYPE_CHECKING:  # These are slow to import, and a look-up needs none.
    from phrasemill.api.export_formats import ExportFormat
    from phrasemill.api.selection import Selection
    from phrasemill.messages.reduce import Reduced, ReduceRequest
    from phrasemill.storage.snapshot import Snapshot
    from phrasemill.table.entry_tally import EntryTally

T = TypeVar("T")
R = TypeVar("R", bound="Reduced", covariant=True)

POLL_SECONDS = 0.25
_MAX_DELETED_FILES = 200  # By one job.


class ReducerCode(Protocol):
    """The module `phrasemill_reducer.jobs`. The CLI supplies it, as no service imports another."""

    def reduce(
        self, request: "ReduceRequest", writer: FileWriter, scratch_folder: Path
    ) -> "Reduced": ...

    def export(
        self,
        snapshot: "Snapshot",
        kind: "ExportFormat | None",
        selection: "Selection",
        tally: "EntryTally",
    ) -> Generator[bytes]: ...


LoadReducer = Callable[[], ReducerCode]


class Request(Protocol[R]):
    """A `ReduceRequest`, with the type of its reply."""

    @property
    def reply(self) -> type[R]: ...


class Call(Generic[R]):
    """A request that is being done. If its worker cannot do it, it is done here."""

    def __init__(
        self, reducers: "Reducers", request: Any, writer: FileWriter, urgent: bool
    ) -> None:
        self._reducers, self._request, self._writer = reducers, request, writer
        queued = reducers.enqueue(request, writer, urgent=urgent)
        self.is_queued = queued is not None
        self.future: futures.Future[Any] = queued or reducers.start_here(request, writer)

    def is_done(self) -> bool:
        if self.is_queued:
            error = self.future.exception() if self.future.done() else None
            if isinstance(error, StorageError) or (
                not self._reducers.count and self.future.cancel()
            ):
                self.start_again_here()
        return self.future.done()

    def start_again_here(self) -> None:
        self.is_queued, self.future = False, self._reducers.start_here(self._request, self._writer)

    def result(self) -> R:
        """Wait for the reply, and return it."""
        while True:
            while not self.is_done():
                self._reducers.wait([self])
            try:
                return cast(R, self.future.result())
            except StoreUnavailableError as error:
                self._reducers.await_store(error)
                self.start_again_here()


class Reducers:
    """Does the reducers' jobs on this process's threads. `QueuedReducers` has workers too."""

    def __init__(self, database: Database, load_code: LoadReducer) -> None:
        self.database, self.load_code = database, load_code
        self.on_done: Callable[[], None] = lambda: None  # Called, on any thread, as a call ends.

    @property
    def count(self) -> int:
        """Return the number of reducer workers that are running, or that a job would start."""
        return 0

    @property
    def room(self) -> int:
        """Return how many calls at once keep busy whoever does them."""
        return 2 * self.count or local_threads()

    def are_wanted_for(self, input_bytes: int) -> bool:
        """Return whether a job with so much to read would go to a worker."""
        return False

    def submit(self, request: Request[R], writer: FileWriter, *, urgent: bool = False) -> Call[R]:
        return Call(self, request, writer, urgent)

    def run(self, request: Request[R], writer: FileWriter, *, urgent: bool = False) -> R:
        """Do a request, and return its reply."""
        with self.cancelling([call := self.submit(request, writer, urgent=urgent)]):
            return call.result()

    def map(self, requests: Iterable[Request[R]], writer: FileWriter) -> Iterator[R]:
        """Yield the requests' replies in order, with no more under way than `room`."""
        with self.cancelling(calls := deque[Call[R]]()):
            for request in requests:
                calls.append(self.submit(request, writer))
                while calls and (len(calls) >= self.room or calls[0].is_done()):
                    yield calls[0].result()
                    calls.popleft()
            while calls:
                yield calls[0].result()
                calls.popleft()

    def delete(self, files: list[FileRef], writer: FileWriter) -> None:
        """Delete files from the store, sharing them out among all who can do that."""
        from phrasemill.messages.reduce import DeleteFiles

        jobs = max(min(self.room, len(files)), -(-len(files) // _MAX_DELETED_FILES))
        list(self.map((DeleteFiles(files=files[k::jobs]) for k in range(jobs)), writer))

    @contextmanager
    def cancelling(self, calls: Iterable[Call[Any]]) -> Iterator[None]:
        """Cancel those of these calls that are still to be done when the block ends."""
        try:
            yield
        finally:
            for call in calls:
                call.future.cancel()

    def wait(self, calls: Iterable[Call[Any]]) -> None:
        """Wait until one of these calls may be done, or for a moment."""
        futures.wait([call.future for call in calls], POLL_SECONDS, futures.FIRST_COMPLETED)

    def await_store(self, error: StoreUnavailableError) -> None:
        """Raise an error of the store, or return when it is time to try again."""
        raise error

    def retrying(self, use_store: Callable[[], T]) -> T:
        """Call a function, and again after each fault of the store that is waited for."""
        while True:
            try:
                return use_store()
            except StoreUnavailableError as error:
                self.await_store(error)

    def enqueue(
        self, request: "ReduceRequest", writer: FileWriter, *, urgent: bool
    ) -> futures.Future[Any] | None:
        """Send a request to the workers, or return None if it is to be done here."""
        return None

    def start_here(self, request: "ReduceRequest", writer: FileWriter) -> futures.Future[Any]:
        future = self._threads.submit(
            self.load_code().reduce, request, writer, self.database.folder
        )
        future.add_done_callback(lambda _: self.on_done())
        return future

    def close(self) -> None:
        """Wait for the jobs that have begun here, and drop the rest."""
        self._threads.shutdown(cancel_futures=True)

    @cached_property
    def _threads(self) -> futures.ThreadPoolExecutor:
        # One more than `room`, so that a request need not wait for a long merge.
        return futures.ThreadPoolExecutor(local_threads() + 1)
