"""Sends whole files to a service in parts. None of them is stored for good until all have come."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress, count
from typing import Any, Protocol, TypeVar

from phrasemill.api.connection import Connection
from phrasemill.api.ingest.input_files import ReadyInput
from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.api.ingest.upload_messages import (
    UploadPart,
    UploadRequest,
    UploadResult,
    UploadStarted,
    split_into_parts,
)
from phrasemill.api.reporter import Notify, Reporter
from phrasemill.errors import PhrasemillError, UnreachableError
from phrasemill.settings import Settings

T = TypeVar("T")

# How long a service that has stopped answering gets to come back.
RESTART_SECONDS = 60
_RETRY_SECONDS = 1.0
_ROUTE = "/internal/uploads"


class UploadReceiver(Protocol):
    """A service's end of uploads, in this process or over HTTP. Each call may be repeated.

    `number` counts an upload's parts, and `index` says which of its inputs a part belongs to.
    """

    def begin(self, specs: list[InputSpec], /) -> UploadStarted: ...
    def add(self, token: str, number: int, index: int, part: UploadPart, /) -> None: ...
    def finish(self, token: str, /) -> UploadResult: ...
    def abandon(self, token: str, /) -> None: ...


def send_parts(
    receiver: UploadReceiver,
    started: UploadStarted,
    inputs: Sequence[ReadyInput],
    reporter: Reporter,
) -> UploadResult:
    """Send the inputs that an upload wants, and finish it. After any error, abandon it."""
    for message in started.messages:
        reporter.notify(message)
    wanted = list(compress(enumerate(inputs), started.wanted))
    total = sum(content.pairs for _, (_, content) in wanted)
    numbers = count()
    try:
        with reporter.progress():
            for index, (spec, content) in wanted:
                for part in split_into_parts(spec.file, content.read_again()):
                    receiver.add(started.upload, next(numbers), index, part)
                    reporter.advance("Sending", total, len(part.pairs))
        return receiver.finish(started.upload)
    except BaseException:
        receiver.abandon(started.upload)
        raise


class RemoteUploads:
    """An `UploadReceiver` over HTTP. Each request waits for the service through a restart."""

    def __init__(self, connection: Connection, notify: Notify) -> None:
        self._connection, self._notify = connection, notify

    def begin(self, specs: list[InputSpec]) -> UploadStarted:
        return self._call(UploadStarted, "POST", "", UploadRequest(inputs=specs))

    def add(self, token: str, number: int, index: int, part: UploadPart) -> None:
        self._call(type(None), "PUT", f"/{token}/{number}", part, index=index)

    def finish(self, token: str) -> UploadResult:
        return self._call(UploadResult, "POST", f"/{token}", untimed=True)

    def abandon(self, token: str) -> None:
        with suppress(PhrasemillError):  # The service drops it by itself in time.
            self._connection.call(type(None), "DELETE", f"{_ROUTE}/{token}", once=True)

    def retry_across_restart(self, action: Callable[[], T]) -> T:
        """Do `action`, and do it again whenever the service has gone away and come back."""
        while True:
            try:
                return action()
            except UnreachableError:
                self._notify(
                    f"The service does not answer. Waiting {RESTART_SECONDS} s for it to start."
                )
                if not self._wait_for_restart():
                    raise

    def _call(self, reply: type[T], method: str, route: str, body: Any = None, **options: Any) -> T:
        call = partial(self._connection.call, reply, method, _ROUTE + route, body, **options)
        return self.retry_across_restart(call)

    def _wait_for_restart(self) -> bool:
        """Return whether the service answers again within `RESTART_SECONDS`."""
        deadline = time.monotonic() + RESTART_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_RETRY_SECONDS)
            self._connection.reconnect()
            with suppress(UnreachableError):
                self._connection.call(Settings, "GET", "/internal/settings", once=True)
                return True
        return False
