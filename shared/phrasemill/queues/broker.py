"""Everything that phrasemill keeps in Redis. All of it expires, and all can be made again."""

from collections.abc import Collection, Iterable
from itertools import product
from typing import Any, NamedTuple, cast
from urllib.parse import urlsplit

import msgpack
import redis
from rq import Queue
from rq.job import Job

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.queues.messages import Message, Stage, Ticket, pack, unpack

# The only function that a job may name. Its one argument is the key of its payload.
JOB_FUNCTION = "phrasemill.take"

# A worker renews its lease while it works, so this is how long a dead one goes unnoticed.
LEASE_SECONDS = 6
# What a killed coordinator leaves on a shared server is gone after this long.
KEY_SECONDS = 3600
# Long enough for a large model to cross a slow network.
_SOCKET_SECONDS = 30

_QUEUE_NAMES = {
    Stage.ALIGNER: "phrasemill-align",
    Stage.EXTRACTOR: "phrasemill-extract",
    Stage.FILTER: "phrasemill-filter",
}

RedisTrouble = (redis.ConnectionError, redis.TimeoutError)


class GoneError(Exception):
    """A key has expired or was flushed. The coordinator will send the work again."""


class Whereabouts(NamedTuple):
    """Where tickets were at one instant."""

    stages: dict[Ticket, Stage]  # Those in a stage's queue or in its worker's hands.
    unread: int  # Results that wait for the coordinator. Any other ticket may be among them.


class Msgpack:
    """RQ's serializer, in place of pickle."""

    @staticmethod
    def dumps(value: Any, /) -> bytes:
        return bytes(msgpack.packb(value))

    @staticmethod
    def loads(data: bytes, /) -> Any:
        return msgpack.unpackb(data)


class PlainJob(Job):
    """A job that cannot name code to run, as RQ's own can through callbacks and webhooks."""

    @property
    def func(self) -> Any:
        raise ValueError(f"refused to run {self.func_name!r}: it is not a phrasemill job")

    success_callback = failure_callback = stopped_callback = cast(Any, None)

    def send_webhooks(self, *args: Any, **kwargs: Any) -> None:
        return


class Broker:
    def __init__(self, url: str) -> None:
        try:
            self.redis = redis.Redis.from_url(url, socket_timeout=_SOCKET_SECONDS)
            parts = urlsplit(url)
        except (ValueError, TypeError) as error:
            raise UsageError(
                "--redis takes a URL such as redis://host:6379, rediss://host or unix:///path."
            ) from error
        self.address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        self.queues = {
            stage: Queue(name, self.redis, job_class=PlainJob, serializer=Msgpack)
            for stage, name in _QUEUE_NAMES.items()
        }

    def check(self) -> None:
        try:
            self.redis.ping()
        except (redis.RedisError, TypeError, OSError) as error:  # Or a bad option in the URL.
            raise self.unusable(error) from error

    def unusable(self, error: Exception) -> PhrasemillError:
        return PhrasemillError(
            f"Cannot use Redis at {self.address}: {str(error).rstrip('.')}. "
            "Check that it is running, and that the URL and password are right."
        )

    def send(self, message: Message) -> None:
        """Queue a message for the stage that takes it."""
        with self.redis.pipeline() as pipeline:
            if message.stage is None:
                results = _results_key(message.ticket.owner)
                pipeline.rpush(results, pack(message))
                pipeline.expire(results, KEY_SECONDS)
            else:
                job_id = message.ticket.job_id(message.stage)
                self.queues[message.stage].enqueue_call(
                    JOB_FUNCTION,
                    args=[key("payload", job_id)],
                    job_id=job_id,
                    timeout=-1,  # It could not interrupt a kernel; the lease does that job.
                    ttl=KEY_SECONDS,
                    result_ttl=0,
                    failure_ttl=KEY_SECONDS,
                    pipeline=pipeline,
                    at_front=message.ticket.urgent,
                )
                pipeline.set(key("payload", job_id), pack(message), ex=KEY_SECONDS)
            pipeline.execute()

    def receive(self, owner: str, seconds: float) -> Message | None:
        """The next message for this coordinator, if one comes in time."""
        item = cast(tuple[bytes, bytes] | None, self.redis.blpop([_results_key(owner)], seconds))
        return unpack(item[1]) if item else None

    def read(self, name: str) -> bytes:
        if (data := self.redis.get(name)) is None:
            raise GoneError(name)
        return cast(bytes, data)

    def write(self, name: str, data: bytes) -> None:
        self.redis.set(name, data, ex=KEY_SECONDS)

    def renew(self, names: Iterable[str]) -> bool:
        """Keep these keys from expiring. False if one has gone already."""
        with self.redis.pipeline() as pipeline:
            for name in names:
                pipeline.expire(name, KEY_SECONDS)
            return all(pipeline.execute())

    def delete(self, names: Collection[str]) -> None:
        if names:
            self.redis.unlink(*names)

    def hold_lease(self, job_id: str) -> None:
        self.redis.set(key("lease", job_id), b"", ex=LEASE_SECONDS)

    def sign_in(self, stage: Stage, worker: str) -> None:
        """Count a worker as live for the length of a lease. RQ's own list misses both the dead,
        for minutes, and the live, after a flush."""
        now, name = self.redis.time()[0], key("workers", stage)
        with self.redis.pipeline() as pipeline:
            pipeline.zadd(name, {worker: now + LEASE_SECONDS})
            pipeline.zremrangebyscore(name, 0, now)
            pipeline.expire(name, LEASE_SECONDS)
            pipeline.execute()

    def sign_out(self, stage: Stage, worker: str) -> None:
        self.redis.zrem(key("workers", stage), worker)

    def workers(self) -> dict[Stage, int]:
        now = self.redis.time()[0]  # The server's clock, which all hosts share.
        with self.redis.pipeline() as pipeline:
            for stage in Stage:
                pipeline.zcount(key("workers", stage), now, "+inf")
            return dict(zip(Stage, pipeline.execute(), strict=True))

    def depths(self) -> dict[Stage, int]:
        return {stage: queue.count for stage, queue in self.queues.items()}

    def locate(self, owner: str, tickets: Collection[Ticket]) -> Whereabouts:
        with self.redis.pipeline() as pipeline:
            pipeline.llen(_results_key(owner))
            for ticket in tickets:
                for stage, queue in self.queues.items():
                    pipeline.lpos(queue.key, ticket.job_id(stage))
                    pipeline.get(key("lease", ticket.job_id(stage)))
            unread, *signs = pipeline.execute()
        places = zip(product(tickets, Stage), signs[::2], signs[1::2], strict=True)
        found = dict(place for place, queued, leased in places if (queued, leased) != (None, None))
        return Whereabouts(found, unread)

    def withdraw(self, owner: str, tickets: Iterable[Ticket]) -> None:
        """Take a coordinator's unfinished jobs and unread results off the server."""
        with self.redis.pipeline() as pipeline:
            for ticket in tickets:
                for stage, queue in self.queues.items():
                    job_id = ticket.job_id(stage)
                    pipeline.lrem(queue.key, 0, job_id)
                    pipeline.unlink(key("payload", job_id), Job.key_for(job_id))
            pipeline.unlink(_results_key(owner))
            pipeline.execute()


def key(*parts: object) -> str:
    return ":".join(map(str, ("phrasemill", *parts)))


def _results_key(owner: str) -> str:
    return key("results", owner)
