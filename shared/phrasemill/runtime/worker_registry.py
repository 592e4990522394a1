"""The worker registry, which lists a server's live workers and coordinators, and their versions.

RQ's own list keeps dead workers for minutes, and loses live ones after a flush. The key and the
form of its members must never change: they are how processes of different versions know of each
other.
"""

from collections.abc import Iterable
from typing import NamedTuple

from phrasemill.runtime.broker import LEASE_SECONDS, Broker, key
from phrasemill.runtime.message import PROTOCOL
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.version import __version__

COORDINATOR = "coordinator"

_REGISTRY_KEY = key("roll")


class Member(NamedTuple):
    """A worker or a coordinator in the registry."""

    role: str  # A kind of worker, or COORDINATOR.
    name: str
    protocol: str = str(PROTOCOL)
    version: str = __version__

    @property
    def is_compatible(self) -> bool:
        return self.protocol == str(PROTOCOL)

    @property
    def release(self) -> str:
        return f"phrasemill {self.version} (protocol {self.protocol})"


def register(broker: Broker, member: Member) -> list[Member]:
    """List a member as live for the length of a lease, and return all the live members."""
    now = broker.redis.time()[0]  # The server's clock, which all hosts share.
    with broker.redis.pipeline() as pipeline:
        pipeline.zadd(_REGISTRY_KEY, {" ".join(member): now + LEASE_SECONDS})
        pipeline.zremrangebyscore(_REGISTRY_KEY, 0, now - 1)
        pipeline.expire(_REGISTRY_KEY, LEASE_SECONDS)
        pipeline.zrange(_REGISTRY_KEY, 0, -1)
        return [Member(*text.decode().split(" ")) for text in pipeline.execute()[-1]]


def unregister(broker: Broker, member: Member) -> None:
    broker.redis.zrem(_REGISTRY_KEY, " ".join(member))


def count_workers(members: Iterable[Member]) -> dict[str, int]:
    """Count the workers of each kind that can take this version's jobs."""
    roles = [member.role for member in members if member.is_compatible]
    return {kind: roles.count(kind) for kind in WORKER_KINDS}


def missing_kinds(members: Iterable[Member]) -> list[str]:
    """Return the required kinds that have no live worker."""
    counts = count_workers(members)
    return [name for name, kind in WORKER_KINDS.items() if kind.is_required and not counts[name]]


def version_conflicts(members: Iterable[Member]) -> list[str]:
    """Return the reasons why some workers take no jobs from a coordinator of this version."""
    workers = (m for m in members if m.role != COORDINATOR and not m.is_compatible)
    return sorted({describe_mismatch(worker, Member(COORDINATOR, "")) for worker in workers})


def describe_mismatch(worker: Member, coordinator: Member) -> str:
    """Return the message for a worker and a coordinator of different protocols."""
    return (
        f"the {worker.role} of {worker.release} refuses work from a coordinator of "
        f"{coordinator.release}; install the same version for both"
    )
