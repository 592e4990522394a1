"""The broker, which carries messages through Redis. Every key expires, and can be made again."""

from collections.abc import Collection, Iterable
from functools import partial
from itertools import product
from typing import NamedTuple, cast

from redis.client import Pipeline
from rq import Queue
from rq.job import Job

from phrasemill.errors import PhrasemillError
from phrasemill.runtime import redis_client
from phrasemill.runtime.deadline import TIMEOUT_VARIABLE
from phrasemill.runtime.message import PROTOCOL, Attempt, Failure, Message, pack, unpack
from phrasemill.runtime.rq_job import JOB_FUNCTION, Msgpack, PlainJob
from phrasemill.runtime.worker_kinds import WORKER_KINDS

# A worker renews its lease while it works, so this is how long a dead one goes unnoticed.
LEASE_SECONDS = 6
# What a killed coordinator leaves on a shared server is gone after this long.
KEY_TTL_SECONDS = 3600

# A value is stored as a list of chunks, each under the least `proto-max-bulk-len` that can be set.
_CHUNK_BYTES = 512 << 10
_CONTROL, _TIMED_OUT = b"control", b"timed out"
_KEYS_AT_ONCE = 1000


class KeyExpiredError(Exception):
    """A key has expired or was flushed. The coordinator will send the work again."""


class JobLocations(NamedTuple):
    """The locations of some attempts' jobs at one instant."""

    # The kind at which each is queued or running, or None if its reply is waiting to be read.
    kinds: dict[Attempt, str | None]
    deaths: dict[Attempt, Failure]  # Begun by a worker whose lease has run out.


class Broker:
    """A connection to a Redis server, with a queue for each kind of worker."""

    def __init__(self, url: str) -> None:
        self.redis, self.address = redis_client.connect(url), redis_client.address_of(url)
        # Each protocol has its own queues, so a worker of another version cannot spoil a job.
        queue = partial(Queue, connection=self.redis, job_class=PlainJob, serializer=Msgpack)
        self.queues = {
            name: queue(f"phrasemill-{PROTOCOL}-{kind.queue}")
            for name, kind in WORKER_KINDS.items()
        }

    def explain_error(self, error: Exception) -> PhrasemillError:
        """Return the error to show a user for a failure of Redis."""
        return redis_client.explain_error(self.address, error)

    def send(self, message: Message) -> None:
        """Queue a message for the kind of worker that takes it, or else for its coordinator."""
        job_id = message.attempt.job_id(message.recipient)
        with self.redis.pipeline() as pipeline:
            if message.recipient is None:
                results = _results_key(message.attempt.owner)
                pipeline.rpush(results, job_id)
                pipeline.expire(results, KEY_TTL_SECONDS)
            else:
                self.queues[message.recipient].enqueue_call(
                    JOB_FUNCTION,
                    job_id=job_id,
                    ttl=KEY_TTL_SECONDS,
                    failure_ttl=KEY_TTL_SECONDS,
                    pipeline=pipeline,
                    at_front=message.attempt.urgent,
                )
            _write_chunks(pipeline, key("payload", job_id), pack(message))
            pipeline.execute()

    def receive(self, owner: str, seconds: float) -> Message | None:
        """Return the next message for this coordinator, or None if none comes in time."""
        item = cast(tuple[bytes, bytes] | None, self.redis.blpop([_results_key(owner)], seconds))
        if not item:
            return None
        with self.redis.pipeline() as pipeline:
            pipeline.lrange(name := key("payload", item[1].decode()), 0, -1)
            pipeline.unlink(name)
            chunks, _ = pipeline.execute()
        return unpack(b"".join(chunks)) if chunks else None

    def read(self, name: str) -> bytes:
        """Return a key's value, or raise `KeyExpiredError`."""
        if not (chunks := self.redis.lrange(name, 0, -1)):
            raise KeyExpiredError(name)
        return b"".join(cast(list[bytes], chunks))

    def write(self, name: str, data: bytes) -> None:
        with self.redis.pipeline() as pipeline:
            _write_chunks(pipeline, name, data)
            pipeline.execute()

    def renew(self, names: Iterable[str]) -> bool:
        """Keep these keys from expiring. Return False if one has gone already."""
        with self.redis.pipeline() as pipeline:
            for name in names:
                pipeline.expire(name, KEY_TTL_SECONDS)
            return all(pipeline.execute())

    def delete(self, names: Collection[str]) -> None:
        if names:
            self.redis.unlink(*names)

    def hold_lease(self, job_id: str) -> None:
        """Take or renew the lease on a job."""
        self.redis.set(key("lease", job_id), b"", ex=LEASE_SECONDS)

    def mark_started(self, job_id: str, *, is_control: bool = False) -> None:
        """Record that a worker has begun a job, or the control that comes before it.

        The mark outlasts the lease, and so distinguishes a worker's death from any other loss of
        its job.
        """
        self.redis.set(key("begun", job_id), _CONTROL if is_control else b"", ex=KEY_TTL_SECONDS)

    def mark_timed_out(self, job_id: str) -> None:
        """Add to the mark that a job was begun the reason why its worker is about to end."""
        if (mark := self.redis.get(name := key("begun", job_id))) is not None:
            self.redis.set(name, cast(bytes, mark) + _TIMED_OUT, ex=KEY_TTL_SECONDS)

    def end_lease(self, job_id: str) -> None:
        """Release a job's lease, and delete its payload and the mark that it was begun."""
        self.delete([key(name, job_id) for name in ("lease", "begun", "payload")])

    def queue_depths(self) -> dict[str, int]:
        """Return the number of jobs that are waiting for each kind of worker."""
        return {kind: queue.count for kind, queue in self.queues.items()}

    def locate(self, attempts: Collection[Attempt]) -> JobLocations:
        """Find where each attempt is, and which attempts' workers have died."""
        if not attempts:
            return JobLocations({}, {})
        jobs = [(a, kind, a.job_id(kind)) for a in attempts for kind in [*WORKER_KINDS, None]]
        lists = [*(q.key for q in self.queues.values()), *{_results_key(a.owner) for a in attempts}]
        with self.redis.pipeline() as pipeline:
            pipeline.mget([key(mark, job_id) for *_, job_id in jobs for mark in ("lease", "begun")])
            for name in lists:
                pipeline.lrange(name, 0, -1)
            marks, *waiting = pipeline.execute()
        queued = {job_id.decode() for job_ids in waiting for job_id in job_ids}
        locations = JobLocations({}, {})
        for (attempt, kind, job_id), leased, begun in zip(
            jobs, marks[::2], marks[1::2], strict=True
        ):
            if job_id in queued or leased is not None:
                locations.kinds[attempt] = kind
            elif begun is not None:
                cause = f"ran out of time ({TIMEOUT_VARIABLE})" if _TIMED_OUT in begun else "died"
                locations.deaths[attempt] = Failure(
                    attempt=attempt, error=f"the {kind} {cause}", is_worker_fault=_CONTROL in begun
                )
        return locations

    def withdraw(self, attempts: Iterable[Attempt]) -> None:
        """Take what is left of these attempts off the server."""
        with self.redis.pipeline() as pipeline:
            for attempt, (kind, queue) in product(attempts, self.queues.items()):
                pipeline.lrem(queue.key, 0, job_id := attempt.job_id(kind))
                pipeline.unlink(key("payload", job_id), key("begun", job_id), Job.key_for(job_id))
            pipeline.execute()

    def delete_owner_keys(self, owner: str) -> bool:
        """Delete a coordinator's jobs, replies and models. Return False if it had none."""
        for queue in self.queues.values():
            for job_id in queue.get_job_ids():
                if job_id.startswith(owner):
                    queue.remove(job_id)
        self.delete(names := list(self.redis.scan_iter(f"*:{owner}*", _KEYS_AT_ONCE)))
        return bool(names)


def key(*parts: object) -> str:
    """Return the Redis key with these parts, in phrasemill's namespace."""
    return ":".join(map(str, ("phrasemill", *parts)))


def _write_chunks(pipeline: Pipeline, name: str, data: bytes) -> None:
    """Add to a transaction the commands that replace a key's value."""
    starts = range(0, max(len(data), 1), _CHUNK_BYTES)
    pipeline.unlink(name)
    pipeline.rpush(name, *(memoryview(data)[start : start + _CHUNK_BYTES] for start in starts))
    pipeline.expire(name, KEY_TTL_SECONDS)


def _results_key(owner: str) -> str:
    return key("results", owner)
