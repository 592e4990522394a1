"""Implements `ingest --follow`. The workspace keeps the position, so no line counts twice."""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.ingest.upload_messages import FollowState, NewLines, UploadPart
from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.api.replies import Receipt
from phrasemill.api.reporter import Notify
from phrasemill.errors import ConflictError, DiskFullError, NotFoundError, UnreachableError
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.formats.streams.growing_file import GrowingFile
from phrasemill.plurals import counted
from phrasemill.settings import Settings
from phrasemill.system.surrogates import without_surrogates

POLL_SECONDS = 0.1
_RETRY_SECONDS = 1.0


class Follower:
    """Sends a service each line that is added to one file.

    The file is known by its resolved folder and its own name. The name itself is not resolved,
    since it may be a link that moves from file to file.
    """

    def __init__(
        self, remote: RemoteWorkspace, files: InputFiles, settings: Settings, notify: Notify
    ) -> None:
        (self._name,) = files.names
        self._remote, self._corpus, self._notify = remote, files.corpus_of(self._name), notify
        path = Path(self._name)
        self._path = without_surrogates(str(path.parent.resolve() / path.name))
        self._file = GrowingFile(self._name, files.options(settings))
        self._file.check()
        if files.mode is Mode.REPLACE:
            with suppress(NotFoundError):
                remote.forget(self._corpus)
        state = self._fetch_state()
        self._position = state.position
        is_stored = path.name in (Path(name).name for name in state.files)
        if self._position is None and is_stored and files.mode is Mode.NEW:
            raise ConflictError(
                f"Corpus {self._corpus!r} already has a file of this name, and --follow would read "
                f"{self._name} from the top. Add --replace, or --append to add its lines."
            )

    def run(self, check: Callable[[], None]) -> None:
        """Follow the file for ever. `check` is called often, and may raise to stop."""
        line = self._position.line + 1 if self._position else 1
        self._notify(f"Following {self._name} from line {line:,}, into corpus {self._corpus!r}.")
        is_confirmed, has_notified = True, False
        while True:
            check()
            try:
                if not is_confirmed:  # The last lines may have been stored, though no reply came.
                    self._position = self._fetch_state().position
                is_confirmed = False
                if not self._send_next():
                    time.sleep(POLL_SECONDS)
                is_confirmed, has_notified = True, False
            except (UnreachableError, DiskFullError) as error:
                if not has_notified:
                    self._notify(f"{error} Trying again until it works.")
                    has_notified = True
                time.sleep(_RETRY_SECONDS)
                self._remote.connection.reconnect()

    def _fetch_state(self) -> FollowState:
        """Ask the service how far the file has been read, and which files the corpus has."""
        where = {"corpus": self._corpus, "path": self._path}
        return self._remote.connection.call(FollowState, "GET", "/internal/following", **where)

    def _send_next(self) -> bool:
        """Send the file's next new lines, and return whether there were any."""
        if (growth := self._file.read(self._position)) is None:
            return False
        if growth.is_new_file:
            self._notify(f"{self._name} was replaced or cut short, so it is read from the top.")
        pairs = [item for item in growth.items if isinstance(item, Pair)]
        rejects = [item for item in growth.items if isinstance(item, Reject)]
        part = UploadPart(file=self._path, pairs=pairs, rejects=rejects)
        end = growth.position
        lines = NewLines(
            corpus=self._corpus, path=self._path, before=self._position, after=end, part=part
        )
        key = secrets.token_hex(16)
        self._remote.connection.call(Receipt, "POST", "/internal/following", lines, key=key)
        self._position = end
        for reject in rejects:
            self._notify(f"Rejected {reject}.")
        self._notify(f"Sent {counted(len(pairs), 'pair')}, up to line {end.line:,}.")
        return True
