"""How a worker shows that it is alive, from threads that a long job does not hold up."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from redis import RedisError

from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import LEASE_SECONDS, Broker
from phrasemill.system.logs import log_event


@contextmanager
def lease(broker: Broker, job_id: str) -> Iterator[None]:
    """Tell the coordinator, for as long as the block runs, that this job is being worked on."""
    try:
        with _repeating(lambda: broker.hold_lease(job_id)):
            yield
    finally:
        broker.end_lease(job_id)


@contextmanager
def registered(broker: Broker, kind: str, health_file: Path | None) -> Iterator[None]:
    """`health_file` is touched at each beat that reaches Redis, unless work is being refused."""
    own, said = worker_registry.Member(kind, secrets.token_hex(8)), None

    def beat() -> None:
        nonlocal said
        coordinators = [
            one
            for one in worker_registry.register(broker, own)
            if one.role == worker_registry.COORDINATOR
        ]
        is_wanted = not coordinators or any(one.is_compatible for one in coordinators)
        refusal = None if is_wanted else worker_registry.mismatch(own, coordinators[0])
        if refusal and refusal != said:
            log_event("work refused", "error", error=refusal)
        said = refusal
        if health_file and is_wanted:
            with suppress(OSError):  # The health check will tell of it, and work can go on.
                health_file.touch()

    with _repeating(beat):
        yield
    with suppress(RedisError):
        worker_registry.unregister(broker, own)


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
