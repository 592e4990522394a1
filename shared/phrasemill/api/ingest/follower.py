"""What `ingest --follow` does. The workspace keeps the position, so no line counts twice."""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from phrasemill.api.ingest.input_files import Files
from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.ingest.upload_messages import FollowState, NewLines, UploadPart
from phrasemill.api.ingest.uploader import service_settings
from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.api.replies import Receipt
from phrasemill.errors import ConflictError, DiskFullError, NotFoundError, UnreachableError
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.formats.streams.growing_file import GrowingFile
from phrasemill_cli.display.terminal import counted, notify

POLL_SECONDS = 0.1
_RETRY_SECONDS = 1.0


class Follower:
    def __init__(self, remote: RemoteWorkspace, files: Files, given: dict[str, Any]) -> None:
        (self._name,) = files.names
        self._remote, self._corpus = remote, files.corpus_of(self._name)
        # The name itself is not resolved, since it may be a link that moves from file to file.
        self._path = (
            str(Path(self._name).parent.resolve() / Path(self._name).name)
            .encode(errors="replace")
            .decode()
        )
        self._file = GrowingFile(
            self._name, files.options(service_settings(remote.connection, given))
        )
        self._file.check()
        if files.mode is Mode.REPLACE:
            with suppress(NotFoundError):
                remote.forget(self._corpus)
        self._position, held = (found := self._ask()).position, found.files
        is_held = Path(self._name).name in (Path(name).name for name in held)
        if self._position is None and is_held and files.mode is Mode.NEW:
            raise ConflictError(
                f"Corpus {self._corpus!r} already has a file of this name, and --follow would read "
                f"{self._name} from the top. Add --replace, or --append to add its lines."
            )

    def run(
        self, reconnect: Callable[[], RemoteWorkspace | None], check: Callable[[], None]
    ) -> None:
        """For ever. `reconnect` finds the service again, since a restart moves its socket."""
        line = self._position.line if self._position else 0
        notify(f"Following {self._name} from line {line + 1:,}, into corpus {self._corpus!r}.")
        is_sure, said = True, ""
        while True:
            check()
            try:
                if not is_sure:  # The last lines may have been stored, though no reply came.
                    self._position = self._ask().position
                is_sure = False
                if not self._send_next():
                    time.sleep(POLL_SECONDS)
                is_sure, said = True, ""
            except (UnreachableError, DiskFullError) as error:
                if not said:
                    notify(said := f"{error} Trying again until it works.")
                time.sleep(_RETRY_SECONDS)
                if remote := reconnect():
                    self._remote.close()
                    self._remote = remote

    def _ask(self) -> FollowState:
        where = {"corpus": self._corpus, "path": self._path}
        return self._remote.connection.call(FollowState, "GET", "/internal/following", **where)

    def _send_next(self) -> bool:
        if (growth := self._file.read(self._position)) is None:
            return False
        if growth.is_new_file:
            notify(f"{self._name} was replaced or cut short, so it is read from the top.")
        pairs = [item for item in growth.items if isinstance(item, Pair)]
        rejects = [item for item in growth.items if isinstance(item, Reject)]
        part = UploadPart(file=self._path, pairs=pairs, rejects=rejects)
        tail = NewLines(
            corpus=self._corpus,
            path=self._path,
            before=self._position,
            after=growth.position,
            part=part,
        )
        key = secrets.token_hex(16)
        self._remote.connection.call(Receipt, "POST", "/internal/following", tail, key=key)
        self._position = growth.position
        for reject in rejects:
            notify(f"Rejected {reject}.")
        notify(f"Sent {counted(len(pairs), 'pair')}, up to line {growth.position.line:,}.")
        return True
