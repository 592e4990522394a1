"""What `ingest` does when a service has the workspace: send it whole files."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from phrasemill.api.connection import Connection
from phrasemill.api.ingest.input_files import Files, Surveyed
from phrasemill.api.ingest.upload_messages import UploadRequest, UploadResult, UploadStarted, parts
from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.errors import LostUploadError, PhrasemillError, UnreachableError
from phrasemill.settings import Settings, resolve_settings
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import counted, notify

T = TypeVar("T")

# How long a service that has stopped answering gets to come back.
RESTART_SECONDS = 60
_RETRY_SECONDS = 1.0
_MOST_UPLOADS = 3
_REJECTS_SHOWN = 3


def service_settings(connection: Connection, given: dict[str, Any]) -> Settings:
    return resolve_settings(connection.call(Settings, "GET", "/internal/settings"), given)


class Sender:
    """Goes on through a restart of the service. `reconnect` finds it again, if its socket moved."""

    def __init__(
        self, remote: RemoteWorkspace, reconnect: Callable[[], RemoteWorkspace | None]
    ) -> None:
        self._remote, self._reconnect = remote, reconnect
        self._rejects: list[str] = []

    def send(self, files: Files, given: dict[str, Any], *, wait: bool) -> None:
        surveyed = files.survey(service_settings(self._remote.connection, given))
        for tries in range(1, _MOST_UPLOADS + 1):
            try:
                begun, finished = self._upload(surveyed)
                break
            except LostUploadError:
                if tries == _MOST_UPLOADS:
                    raise
                notify("The service was restarted, and kept none of the upload. Sending it again.")
        if wait:
            # A file that was skipped may be anywhere in its corpus, and still be pending.
            batches = finished.batches if all(begun.wanted) else None
            for corpus in dict.fromkeys(one.offer.corpus for one in surveyed):
                self._patiently(partial(self._wait, corpus, batches, finished.accepted))
            with suppress(LostUploadError):  # Workers may have failed on some of the pairs.
                finished = self._finish(begun)
        state = "searchable" if wait else "accepted"
        print(f"{counted(finished.accepted, 'pair')} {state}, {finished.rejected:,} rejected.")
        for reject in self._rejects:
            notify(f"Rejected {reject}.")
        if finished.rejected > len(self._rejects):
            notify("`phrasemill export --format rejects` lists them all.")

    def _upload(self, surveyed: list[Surveyed]) -> tuple[UploadStarted, UploadResult]:
        begun = self._call(
            UploadStarted, "POST", "", UploadRequest(inputs=[one.offer for one in surveyed])
        )
        for message in begun.messages:
            notify(message)
        total = sum(one.pairs for one, wanted in zip(surveyed, begun.wanted, strict=True) if wanted)
        number, self._rejects = 0, []
        try:
            with Display() as display:
                for place, (offer, read, _) in enumerate(surveyed):
                    for part in parts(offer.file, read() if begun.wanted[place] else ()):
                        route, number = f"/{begun.upload}/{number}", number + 1
                        self._call(type(None), "PUT", route, part, offer=place)
                        display.counter("Sending", total)(len(part.pairs))
                        room = _REJECTS_SHOWN - len(self._rejects)
                        self._rejects += map(str, part.rejects[:room])
            return begun, self._finish(begun)
        except BaseException:
            with suppress(PhrasemillError):  # The service drops it by itself in time.
                route = f"/internal/uploads/{begun.upload}"
                self._remote.connection.call(type(None), "DELETE", route, once=True)
            raise

    def _finish(self, begun: UploadStarted) -> UploadResult:
        return self._call(UploadResult, "POST", f"/{begun.upload}", patient=True)

    def _wait(self, corpus: str, batches: tuple[int, int] | None, total: int) -> None:
        with Display() as display:
            for pending in self._remote.poll_pending(corpus, batches, notify):
                total = max(total, pending)
                display.show("Learning", total - pending, total)

    def _call(self, reply: type[T], method: str, route: str, body: Any = None, **more: Any) -> T:
        route = f"/internal/uploads{route}"
        return self._patiently(
            lambda: self._remote.connection.call(reply, method, route, body, **more)
        )

    def _patiently(self, action: Callable[[], T]) -> T:
        while True:
            try:
                return action()
            except UnreachableError as error:
                notify(f"The service does not answer. Waiting {RESTART_SECONDS} s for it to start.")
                self._find_again(error)

    def _find_again(self, error: UnreachableError) -> None:
        deadline = time.monotonic() + RESTART_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_RETRY_SECONDS)
            if remote := self._reconnect():
                self._remote.close()
                self._remote = remote
                with suppress(UnreachableError):
                    remote.connection.call(Settings, "GET", "/internal/settings", once=True)
                    return
        raise error
