"""The heartbeats that show a worker to be alive, from threads that a long job does not hold up."""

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
    """Hold a job's lease while the block runs, so that the coordinator knows it is in progress."""
    try:
        with _keep_renewing(lambda: broker.hold_lease(job_id)):
            yield
    finally:
        broker.end_lease(job_id)


@contextmanager
def registration(broker: Broker, kind: str, health_file: Path | None) -> Iterator[None]:
    """Keep a worker in the registry while the block runs.

    `health_file` is touched at each heartbeat that reaches Redis, unless work is being refused.
    """
    member = worker_registry.Member(kind, secrets.token_hex(8))
    last_refusal = None

    def beat() -> None:
        nonlocal last_refusal
        members = worker_registry.register(broker, member)
        coordinators = [other for other in members if other.role == worker_registry.COORDINATOR]
        is_wanted = not coordinators or any(other.is_compatible for other in coordinators)
        refusal = None if is_wanted else worker_registry.describe_mismatch(member, coordinators[0])
        if refusal and refusal != last_refusal:
            log_event("work refused", "error", error=refusal)
        last_refusal = refusal
        if health_file and is_wanted:
            with suppress(OSError):  # The health check will report it, and work can go on.
                health_file.touch()

    with _keep_renewing(beat):
        yield
    with suppress(RedisError):
        worker_registry.unregister(broker, member)


@contextmanager
def _keep_renewing(renew: Callable[[], None]) -> Iterator[None]:
    """Call `renew` now, and then often enough that what lasts a lease never runs out."""
    done = threading.Event()

    def try_renew() -> None:
        with suppress(RedisError):
            renew()

    def repeat() -> None:
        while not done.wait(LEASE_SECONDS / 3):
            try_renew()

    try_renew()
    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
