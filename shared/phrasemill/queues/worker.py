"""An RQ worker for one stage. It needs a Redis URL and nothing else."""

import secrets
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from redis import RedisError
from rq import SimpleWorker
from rq.exceptions import StopRequested

from phrasemill.logs import log_event
from phrasemill.queues.broker import (
    JOB_FUNCTION,
    LEASE_SECONDS,
    Broker,
    GoneError,
    Msgpack,
    PlainJob,
    RedisTrouble,
    key,
)
from phrasemill.queues.messages import Failure, Message, Stage, unpack

Handler = Callable[[Any], Message]

_POLL_SECONDS = 1


class _Worker(SimpleWorker):
    """Works in its own process, where forking would lose the cached word model at every job."""

    def subscribe(self) -> None:
        """RQ's remote commands are not used, and their thread can stall a shutdown for 60 s."""

    was_told_to_stop = False
    max_connection_wait_time = _POLL_SECONDS

    def request_stop(self, signum: int, frame: Any) -> None:
        """Only takes note. RQ would raise at once, and drop a job that it had just taken."""
        _Worker.was_told_to_stop = True

    def dequeue_job_and_maintain_ttl(
        self, timeout: int | None, max_idle_time: int | None = None
    ) -> Any:
        while not self.was_told_to_stop:
            if (
                found := super().dequeue_job_and_maintain_ttl(timeout, _POLL_SECONDS)
            ) or not timeout:
                return found
        return None

    def heartbeat(self, *args: Any, **kwargs: Any) -> None:
        try:
            super().heartbeat(*args, **kwargs)
        except RedisTrouble:
            if self.was_told_to_stop:  # RQ would go on trying to connect.
                raise StopRequested from None
            raise


def work(stage: Stage, broker: Broker, handle: Handler, *, burst: bool = False) -> None:
    """Take jobs until stopped, or with `burst` until the queue is empty."""

    class StageJob(PlainJob):
        @property
        def func(self) -> Any:
            if self.func_name != JOB_FUNCTION or self.instance or self.args != [self._payload]:
                return super().func
            return self._take

        @property
        def _payload(self) -> str:
            return key("payload", self.id)

        def _take(self, payload: str) -> None:
            with _lease(broker, self.id), suppress(GoneError):
                broker.send(_answer(stage, handle, unpack(broker.read(payload))))
                broker.delete([payload])

    name, queues = secrets.token_hex(8), [broker.queues[stage]]
    with _repeating(lambda: broker.sign_in(stage, name)):
        while True:
            try:
                worker = _Worker(
                    queues, connection=broker.redis, job_class=StageJob, serializer=Msgpack
                )
                worker.work(burst=burst, logging_level="WARNING")
            except (RedisError, StopRequested) as error:
                log_event("trouble", "error", error=str(broker.unusable(error)))
            if burst or _Worker.was_told_to_stop:
                break
            time.sleep(_POLL_SECONDS)
    with suppress(RedisError):
        broker.sign_out(stage, name)


def _answer(stage: Stage, handle: Handler, request: Message) -> Message:
    batch, started = request.ticket.task.batch, time.monotonic()
    try:
        answer = handle(request)
    except (GoneError, *RedisTrouble):
        raise
    except Exception as error:
        log_event("job failed", "error", batch=batch, error=traceback.format_exc())
        return Failure(ticket=request.ticket, error=f"the {stage} raised {error!r}")
    log_event("job done", stage=stage, batch=batch, seconds=round(time.monotonic() - started, 3))
    return answer


@contextmanager
def _lease(broker: Broker, job_id: str) -> Iterator[None]:
    """Tell the coordinator, for as long as the block runs, that this job is being worked on."""
    try:
        with _repeating(lambda: broker.hold_lease(job_id)):
            yield
    finally:
        broker.delete([key("lease", job_id)])


@contextmanager
def _repeating(renew: Callable[[], None]) -> Iterator[None]:
    """Call `renew` now, and then often enough that what lasts a lease never runs out."""
    done = threading.Event()

    def once() -> None:
        with suppress(RedisError):
            renew()

    def repeat() -> None:
        while not done.wait(LEASE_SECONDS / 3):
            once()

    once()
    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
