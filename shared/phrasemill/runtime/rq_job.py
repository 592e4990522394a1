"""RQ's jobs, without the ways in which they can run any code that Redis names."""

from typing import Any, cast

import msgpack
from rq.job import Job

# RQ wants a job to name a function. Workers ignore the name, and find the payload by the job's id.
JOB_FUNCTION = "phrasemill.take"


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
        """Send none, since a job could name any URL."""
