"""The one loop that keeps workers supplied and takes in their results, under any policy."""

import math
import time
from collections.abc import Callable, Mapping

from redis import RedisError

from phrasemill.api.reporter import Notify
from phrasemill.errors import PhrasemillError, StoreUnavailableError
from phrasemill.messages.batch_jobs import StoredResult
from phrasemill.runtime.message import Task
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed

# How long the work may stand still before the user is notified.
QUIET_SECONDS = 10
# How long Redis or the store may be away before a run ends.
OUTAGE_SECONDS = 1800
# Faults of the store that are closer together than this are one outage. It is over a timeout.
_STORE_FAULT_SECONDS = 120
_MAX_RECONCILE_SECONDS = 1.0


class Policy:
    """Decides which tasks the loop sends, and what becomes of their outcomes.

    This base sends none, which suits a command that only makes calls.
    """

    def prepare(self) -> None:
        """Get ready for a round of sending."""

    def observe(self, locations: Mapping[Task, str | None]) -> None:
        """Take note of the kind of worker that each task has reached, or None if it is answered."""

    def submit_due(self) -> None:
        """Submit to the dispatcher the tasks that should be sent now."""

    def on_result(self, result: StoredResult) -> None:
        """Commit a result, and end its task."""

    def on_poison_pairs(self, failure: PoisonPairs) -> None:
        """End a task whose batch has pairs that workers fail on."""

    def on_task_failed(self, failure: TaskFailed) -> None:
        """End a task that cannot be finished, though no pair is to blame."""


class DispatchLoop:
    """Sends and receives, over and over.

    A service gives each of the two a thread, so that a new pair need not wait for a commit.
    """

    def __init__(self, dispatcher: Dispatcher, policy: Policy) -> None:
        self.dispatcher, self.policy = dispatcher, policy
        self._started = self._next_reconciling = time.monotonic()

    def send(self) -> None:
        """Look for lost attempts if it is time to, and send all that is due."""
        self.policy.prepare()
        if time.monotonic() >= self._next_reconciling:
            self.policy.observe(self.dispatcher.reconcile())
            # Workers come, and small tasks end, mostly at the start. Later it can be done less.
            pause = min(0.1 * (time.monotonic() - self._started), _MAX_RECONCILE_SECONDS)
            self._next_reconciling = time.monotonic() + max(pause, RECONCILE_SECONDS)
        try:
            self.policy.submit_due()
        finally:  # A batch that cannot be sealed must not hold up the calls.
            self.dispatcher.dispatch()

    def receive(self) -> None:
        """Wait briefly for one reply, and pass any result and any failures to the policy."""
        if result := self.dispatcher.receive():
            self.policy.on_result(result)
        for failure in self.dispatcher.failures():
            if isinstance(failure, TaskFailed):
                self.policy.on_task_failed(failure)
            else:
                self.policy.on_poison_pairs(failure)


class CommandLoop(DispatchLoop):
    """Alternates the two on a command's own thread, through outages of up to `outage_seconds`.

    `check` is called after each round, and may raise to stop.
    """

    def __init__(
        self,
        dispatcher: Dispatcher,
        check: Callable[[Notify], None],
        notify: Notify,
        outage_seconds: int = OUTAGE_SECONDS,
    ) -> None:
        super().__init__(dispatcher, Policy())
        self._check = check
        self._redis_outage = _Outage(notify, outage_seconds)
        self._store_outage = _Outage(notify, outage_seconds)
        self._last_store_fault = -math.inf

    def do_round(self, *, receive: bool = True) -> None:
        try:
            self.send()
            if receive:
                self.receive()
            self._redis_outage.end()
        except RedisError as error:
            self._redis_outage.wait(self.dispatcher.broker.explain_error(error))
        except StoreUnavailableError as error:
            self.await_store(error)
        self._check(self._redis_outage.notify)

    def await_store(self, error: StoreUnavailableError) -> None:
        """Pause after a fault of the store, or raise it if those have gone on for too long."""
        if time.monotonic() - self._last_store_fault > _STORE_FAULT_SECONDS:
            self._store_outage.end()
        self._last_store_fault = time.monotonic()
        self._store_outage.wait(error)


class _Outage:
    """The time for which a server has been away. The user is told of that once."""

    def __init__(self, notify: Notify, max_seconds: int) -> None:
        self.notify, self._max_seconds = notify, max_seconds
        self.end()

    def end(self) -> None:
        self._began: float | None = None
        self._has_notified = False

    def wait(self, error: PhrasemillError) -> None:
        self._began = self._began or time.monotonic()
        if (seconds := time.monotonic() - self._began) > self._max_seconds:
            raise error
        if seconds > QUIET_SECONDS and not self._has_notified:
            self.notify(f"{error} Waiting for it, up to {self._max_seconds // 60} minutes.")
            self._has_notified = True
        time.sleep(RECONCILE_SECONDS)
