"""An RQ worker for one stage. It needs a Redis URL and nothing else."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rq import SimpleWorker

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

log = logging.getLogger(__name__)


class _Worker(SimpleWorker):
    """Works in its own process, where forking would lose the cached word model at every job."""

    def subscribe(self) -> None:
        """RQ's remote commands are not used, and their thread can stall a shutdown for 60 s."""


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

    queue = broker.queues[stage]
    worker = _Worker([queue], connection=broker.redis, job_class=StageJob, serializer=Msgpack)
    worker.work(burst=burst, logging_level="WARNING")


def _answer(stage: Stage, handle: Handler, request: Message) -> Message:
    try:
        return handle(request)
    except (GoneError, *RedisTrouble):
        raise
    except Exception as error:
        log.exception("the %s failed on batch %d", stage, request.ticket.task.batch)
        return Failure(ticket=request.ticket, error=f"the {stage} raised {error!r}")


@contextmanager
def _lease(broker: Broker, job_id: str) -> Iterator[None]:
    """Tell the coordinator, for as long as the block runs, that this job is being worked on."""
    done = threading.Event()

    def renew() -> None:
        while not done.wait(LEASE_SECONDS / 3):
            with suppress(*RedisTrouble):
                broker.hold_lease(job_id)

    broker.hold_lease(job_id)
    thread = threading.Thread(target=renew, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        broker.delete([key("lease", job_id)])
