"""An RQ worker of any kind. It needs a Redis URL, and learns all else from its jobs."""

import os
import socket
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from redis import RedisError
from rq import Queue, SimpleWorker
from rq.exceptions import StopRequested
from rq.job import Job

from phrasemill.errors import PhrasemillError, StorageError, WorkerSetupError
from phrasemill.runtime import deadline, heartbeat
from phrasemill.runtime.broker import Broker, KeyExpiredError, key
from phrasemill.runtime.message import Failure, Message, ProbePassed, StorageFault, pack, unpack
from phrasemill.runtime.redis_client import CONNECTION_ERRORS
from phrasemill.runtime.rq_job import Msgpack, PlainJob
from phrasemill.system.logs import log_event
from phrasemill.system.surrogates import without_surrogates

Handler = Callable[[Any], Message]

_POLL_SECONDS = 1
# A worker that fails on any job would take most of them, being so quick, unless it backed off.
_BACKOFF_SECONDS = 2
_MAX_ERROR_LENGTH = 300


class _Worker(SimpleWorker):
    """An RQ worker that does not fork, which would lose the cached word model at every job.

    It gives each job's kind and id to `do_job`, whatever function the job names.
    """

    is_stopping = False
    max_connection_wait_time = _POLL_SECONDS
    # RQ makes the socket's timeout longer than this. With its own 405 s, a worker whose network
    # has come back would go on waiting for minutes on a dead connection.
    dequeue_timeout = _POLL_SECONDS

    def __init__(
        self, kinds: Sequence[str], broker: Broker, do_job: Callable[[str, str], None]
    ) -> None:
        queues = [broker.queues[kind] for kind in kinds]
        super().__init__(
            queues,
            connection=broker.redis,
            job_class=PlainJob,
            serializer=Msgpack,
            prepare_for_work=False,  # Which would need CLIENT commands, for an address in a record.
        )
        self.hostname, self.pid = socket.gethostname(), os.getpid()
        self._kind_of_queue = dict(zip(queues, kinds, strict=True))
        self._do_job, self._next_heartbeat = do_job, 0.0

    def subscribe(self) -> None:
        """Ignore RQ's remote commands. They are unused, and can stall a shutdown for 60 s."""

    def check_for_suspension(self, burst: bool) -> None:
        """Ignore `rq suspend`, which is for the whole server, and so may be another program's."""

    def request_stop(self, signum: int, frame: Any) -> None:
        """Record the request to stop. RQ would raise at once, and drop a job it had just taken."""
        _Worker.is_stopping = True

    def dequeue_job_and_maintain_ttl(
        self, timeout: int | None, max_idle_time: int | None = None
    ) -> Any:
        """Wait for a job in short polls, so that a request to stop is soon noticed."""
        while not self.is_stopping:
            dequeued = super().dequeue_job_and_maintain_ttl(timeout, _POLL_SECONDS)
            if dequeued or not timeout:
                return dequeued
        return None

    def execute_job(self, job: Job, queue: Queue) -> None:
        """Do a job, and keep it out of RQ's registries, which cost more than all else in a job.

        Nothing reads them, since the lease tells the coordinator where the job is.
        """
        try:
            with self.connection.pipeline() as pipeline:
                pipeline.lrem(queue.intermediate_queue_key, 1, job.id)
                pipeline.unlink(job.key)
                pipeline.execute()
            with suppress(KeyExpiredError):
                self._do_job(self._kind_of_queue[queue], job.id)
        except Exception:  # The coordinator will find the attempt lost, and make another.
            log_event("job dropped", "error", error=traceback.format_exc())

    def heartbeat(self, *args: Any, **kwargs: Any) -> None:
        """Renew RQ's record of the worker, at most once for each poll. RQ asks thrice a job."""
        if time.monotonic() < self._next_heartbeat:
            return
        try:
            super().heartbeat(*args, **kwargs)
        except CONNECTION_ERRORS:
            if self.is_stopping:  # RQ would go on trying to connect.
                raise StopRequested from None
            raise
        self._next_heartbeat = time.monotonic() + _POLL_SECONDS


def work(
    kinds: Sequence[str],
    broker: Broker,
    handle: Handler,
    *,
    health_file: Path | None = None,
    burst: bool = False,
    restart: Callable[[], object] | None = None,
    on_registered: Callable[[], object] | None = None,
) -> None:
    """Take the jobs of some kinds, in order of preference, until stopped.

    With `burst`, it also stops when the queues are empty. A job that passes its deadline ends the
    process, unless `restart` replaces that with a new one. `on_registered` is called once
    coordinators can count on this worker.
    """
    do_job = partial(_do_job, broker, handle, restart)
    with ExitStack() as registrations:
        for kind in kinds:
            registrations.enter_context(heartbeat.registration(broker, kind, health_file))
        if on_registered:
            on_registered()
        while True:
            try:
                _Worker(kinds, broker, do_job).work(burst=burst, logging_level="WARNING")
            except (RedisError, StopRequested) as error:
                log_event("trouble", "error", error=str(broker.explain_error(error)))
            if burst or _Worker.is_stopping:
                break
            time.sleep(_POLL_SECONDS)


def _do_job(
    broker: Broker, handle: Handler, restart: Callable[[], object] | None, kind: str, job_id: str
) -> None:
    """Handle a job's payload under a lease and a deadline, and send the reply on."""
    with heartbeat.lease(broker, job_id):
        payload = broker.read(key("payload", job_id))
        request = unpack(payload)
        seconds = deadline.seconds_for(len(payload) + request.input_bytes)
        del payload
        with deadline.enforced(seconds, partial(_end_hung_worker, broker, job_id, restart)):
            reply = _handle_request(kind, broker, handle, request)
        broker.send(reply)
        if isinstance(reply, Failure) and reply.is_worker_fault:
            time.sleep(_BACKOFF_SECONDS)


def _end_hung_worker(broker: Broker, job_id: str, restart: Callable[[], object] | None) -> None:
    """End this process. The job's lease then runs out, and its attempt counts as failed."""
    try:
        with suppress(RedisError):
            broker.mark_timed_out(job_id)
        if restart and not _Worker.is_stopping:
            restart()
    finally:
        os._exit(1)


def _handle_request(kind: str, broker: Broker, handle: Handler, request: Message) -> Message:
    """Handle a request, after its control if it is a probe. Return the reply, or a `Failure`."""
    started = time.monotonic()
    attempt, control = request.attempt, None
    try:
        if request.control:
            broker.mark_started(attempt.job_id(kind), is_control=True)
            control = handle(unpack(request.control))
        broker.mark_started(attempt.job_id(kind))
        reply = handle(request)
    except (KeyExpiredError, RedisError):
        raise
    except StorageError as error:
        text = without_surrogates(str(error))
        log_event("job handed back", "warning", batch=attempt.task.batch, error=text)
        return StorageFault(attempt=attempt, kind=kind, error=text)
    except WorkerSetupError as error:
        text = without_surrogates(str(error))
        log_event("job refused", "error", batch=attempt.task.batch, error=text)
        message = f"the {kind} refuses it. {text.removesuffix('.')}"
        user_error: tuple[int, str] | None = error.http_status, f"The {kind} refuses. {text}"
        return Failure(attempt=attempt, error=message, is_worker_fault=True, user_error=user_error)
    except Exception as error:
        log_event("job failed", "error", batch=attempt.task.batch, error=traceback.format_exc())
        cause = without_surrogates(" ".join(repr(error).split())[:_MAX_ERROR_LENGTH])
        control_failed = request.control is not None and control is None
        message = f"the {kind} raised {cause}"
        if control_failed:
            message += ", even on a harmless pair. Mend the workers"
        user_error = None
        if isinstance(error, PhrasemillError):
            user_error = error.http_status, without_surrogates(str(error))
        return Failure(
            attempt=attempt, error=message, is_worker_fault=control_failed, user_error=user_error
        )
    seconds = round(time.monotonic() - started, 3)
    log_event(
        "job done",
        stage=kind,
        job=type(request).__name__,
        batch=attempt.task.batch,
        seconds=seconds,
    )
    if control is None:
        return reply
    if reply.recipient is None:
        return ProbePassed(attempt=attempt)
    return reply.model_copy(update={"control": pack(control)})
