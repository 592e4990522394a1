"""An RQ worker of any kind. It needs a Redis URL and nothing else."""

import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from redis import RedisError
from rq import SimpleWorker
from rq.exceptions import StopRequested

from phrasemill.runtime import heartbeat
from phrasemill.runtime.broker import CONNECTION_ERRORS, Broker, KeyExpiredError, key
from phrasemill.runtime.message import Failure, Message, ProbePassed, pack, unpack
from phrasemill.runtime.rq_job import JOB_FUNCTION, Msgpack, PlainJob
from phrasemill.system.logs import log_event
from phrasemill.system.surrogates import without_surrogates

Handler = Callable[[Any], Message]

_POLL_SECONDS = 1
# A worker that fails on any job would take most of them, being so quick, unless it stood back.
_STAND_BACK_SECONDS = 2
_ERROR_CHARACTERS = 300


class _Worker(SimpleWorker):
    """Works in its own process, where forking would lose the cached word model at every job."""

    def subscribe(self) -> None:
        """RQ's remote commands are not used, and their thread can stall a shutdown for 60 s."""

    was_told_to_stop = False
    max_connection_wait_time = _POLL_SECONDS
    # RQ makes the socket's timeout longer than this. With its own 405 s, a worker whose network
    # has come back would go on waiting for minutes on a dead connection.
    dequeue_timeout = _POLL_SECONDS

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
        except CONNECTION_ERRORS:
            if self.was_told_to_stop:  # RQ would go on trying to connect.
                raise StopRequested from None
            raise


def work(
    kind: str,
    broker: Broker,
    handle: Handler,
    *,
    health_file: Path | None = None,
    burst: bool = False,
) -> None:
    """Take jobs until stopped, or with `burst` until the queue is empty."""

    class HandledJob(PlainJob):
        @property
        def func(self) -> Any:
            if self.func_name != JOB_FUNCTION or self.instance or self.args != [self._payload]:
                return super().func
            return self._take

        @property
        def _payload(self) -> str:
            return key("payload", self.id)

        def _take(self, payload: str) -> None:
            with heartbeat.lease(broker, self.id), suppress(KeyExpiredError):
                answer = _answer(kind, broker, handle, unpack(broker.read(payload)))
                broker.send(answer)
                broker.delete([payload])
                if isinstance(answer, Failure) and answer.is_worker_fault:
                    time.sleep(_STAND_BACK_SECONDS)

    queues = [broker.queues[kind]]
    with heartbeat.registered(broker, kind, health_file):
        while True:
            try:
                worker = _Worker(
                    queues, connection=broker.redis, job_class=HandledJob, serializer=Msgpack
                )
                worker.work(burst=burst, logging_level="WARNING")
            except (RedisError, StopRequested) as error:
                log_event("trouble", "error", error=str(broker.explain_error(error)))
            if burst or _Worker.was_told_to_stop:
                break
            time.sleep(_POLL_SECONDS)


def _answer(kind: str, broker: Broker, handle: Handler, request: Message) -> Message:
    attempt, control, started = request.attempt, None, time.monotonic()
    try:
        if request.control:
            broker.mark_started(attempt.job_id(kind), is_control=True)
            control = handle(unpack(request.control))
        broker.mark_started(attempt.job_id(kind))
        answer = handle(request)
    except (KeyExpiredError, RedisError):
        raise
    except Exception as error:
        log_event("job failed", "error", batch=attempt.task.batch, error=traceback.format_exc())
        cause = without_surrogates(" ".join(repr(error).split())[:_ERROR_CHARACTERS])
        is_own = request.control is not None and control is None
        return Failure(attempt=attempt, error=f"the {kind} raised {cause}", is_worker_fault=is_own)
    seconds = round(time.monotonic() - started, 3)
    log_event("job done", stage=kind, batch=attempt.task.batch, seconds=seconds)
    if control is None:
        return answer
    if answer.recipient is None:
        return ProbePassed(attempt=attempt)
    return answer.model_copy(update={"control": pack(control)})
