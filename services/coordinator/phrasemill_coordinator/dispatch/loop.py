"""The one loop that keeps workers supplied and takes in their results, under any policy."""

import time
from collections.abc import Callable, Mapping

from redis import RedisError

from phrasemill.api.reporter import Notify
from phrasemill.messages.pipeline import BatchResult
from phrasemill.messages.published_models import WordModel
from phrasemill.runtime.message import Task
from phrasemill_coordinator.dispatch.dispatcher import RECONCILE_SECONDS, Dispatcher
from phrasemill_coordinator.dispatch.retries import PoisonPairs, TaskFailed

# How long the work may stand still before the user is notified.
QUIET_SECONDS = 10


class Policy:
    """Decides which tasks the loop sends, and what becomes of their outcomes.

    This base sends none, which suits a command that only makes a call.
    """

    def prepare(self) -> WordModel:
        """Get ready for a round of sending, and return the model that the workers should have."""
        return {}

    def observe(self, locations: Mapping[Task, str | None]) -> None:
        """Take note of the kind of worker that each task has reached, or None if it is answered."""

    def submit_due(self) -> None:
        """Submit to the dispatcher the tasks that should be sent now."""

    def on_result(self, result: BatchResult) -> None:
        """Commit a result, and end its task."""

    def on_poison_pairs(self, failure: PoisonPairs) -> None:
        """End a task whose batch has pairs that workers fail on."""

    def on_task_failed(self, failure: TaskFailed) -> None:
        """End a task that cannot be finished, though no pair is to blame."""


class DispatchLoop:
    """Sends and receives, over and over.

    A command alternates the two with `run_until`. A service gives each a thread, so that a new
    pair need not wait for a commit.
    """

    def __init__(self, dispatcher: Dispatcher, policy: Policy) -> None:
        self._dispatcher, self._policy = dispatcher, policy
        self._last_reconciled = -RECONCILE_SECONDS

    def send(self) -> None:
        """Look for lost attempts if it is time to, and send all that is due."""
        model = self._policy.prepare()
        if time.monotonic() - self._last_reconciled >= RECONCILE_SECONDS:
            self._policy.observe(self._dispatcher.reconcile(model))
            self._last_reconciled = time.monotonic()
        self._policy.submit_due()
        self._dispatcher.dispatch()

    def receive(self) -> None:
        """Wait briefly for one reply, and pass any result and any failures to the policy."""
        if result := self._dispatcher.receive():
            self._policy.on_result(result)
        for failure in self._dispatcher.failures():
            if isinstance(failure, TaskFailed):
                self._policy.on_task_failed(failure)
            else:
                self._policy.on_poison_pairs(failure)

    def run_until(
        self,
        is_done: Callable[[], bool],
        check: Callable[[Notify], None],
        notify: Notify,
        outage_seconds: int = QUIET_SECONDS,
    ) -> None:
        """Send and receive on this thread, through any outage of Redis up to `outage_seconds`.

        `check` is called after each round, and may raise to stop.
        """
        last_contact, has_notified = time.monotonic(), False
        while not is_done():
            try:
                self.send()
                self.receive()
                last_contact, has_notified = time.monotonic(), False
            except RedisError as error:
                explained = self._dispatcher.broker.explain_error(error)
                if (outage := time.monotonic() - last_contact) > outage_seconds:
                    raise explained from error
                if outage > QUIET_SECONDS and not has_notified:
                    notify(f"{explained} Waiting for it, up to {outage_seconds // 60} minutes.")
                    has_notified = True
                time.sleep(RECONCILE_SECONDS)
            check(notify)
