"""Takes whole files, which `ingest` sends in parts. Nothing of one counts until all has come."""

import hashlib
import secrets
import time
from dataclasses import dataclass, field
from itertools import compress

from phrasemill.api.ingest.input_specs import InputSpec, Mode, check_corpus_name
from phrasemill.api.ingest.upload_messages import UploadPart, UploadResult, UploadStarted
from phrasemill.errors import LostUploadError, PhrasemillError, UsageError
from phrasemill.storage.database import Transaction
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import corpora, ledger
from phrasemill_coordinator.ingest import admission
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

# After this long with no word from its sender, an upload is dropped.
IDLE_SECONDS = 3600


@dataclass
class _Upload:
    """An upload that this process has begun: its inputs, and the parts that have come."""

    stored: dict[int, tuple[InputSpec, int]]  # By index among the specs, with each one's input.
    parts: set[int] = field(default_factory=set)
    is_finished: bool = False
    last_used: float = field(default_factory=time.monotonic)


class Uploads:
    """Implements `UploadReceiver`. Each request may be repeated without harm."""

    def __init__(self, live: LiveWorkspace) -> None:
        self._live = live
        self._uploads: dict[str, _Upload] = {}

    def begin(self, specs: list[InputSpec], key: str | None = None) -> UploadStarted:
        """Start an upload, and say which of its inputs are wanted.

        The same specs under the same `key` are the same upload.
        """
        self._live.check_disk_space()
        for token, upload in list(self._uploads.items()):
            if time.monotonic() - upload.last_used > IDLE_SECONDS:
                self.abandon(token)
        for spec in specs:
            check_corpus_name(spec.corpus)
        messages: list[str] = []
        token = hashlib.sha256(ascii([key or secrets.token_hex(16), specs]).encode()).hexdigest()
        with self._live.write_transaction() as store:
            if corpora.admitted_inputs(store, token):
                return UploadStarted(upload=token, wanted=[False] * len(specs), messages=[])
            if token in self._uploads and not self._uploads[token].is_finished:
                raise PhrasemillError("That upload is still being stored. Try again after it.")
            wanted = admission.choose(store, specs, messages.append)
            stored = {
                index: (spec, corpora.open_input(store, spec, token))
                for index, spec in compress(enumerate(specs), wanted)
            }
            self._uploads[token] = _Upload(stored)
        return UploadStarted(upload=token, wanted=wanted, messages=messages)

    def add(self, token: str, number: int, index: int, part: UploadPart) -> None:
        """Store the part with this `number`, which belongs to the spec at `index`."""
        self._live.check_disk_space()
        with self._live.write_lock:
            upload = self._find(token)
            if index not in upload.stored:
                raise UsageError(f"index: {index} is not one that this upload wants.")
            if number not in upload.parts and not upload.is_finished:
                with self._live.ingest_transaction(part.items) as store:
                    corpora.add(store, upload.stored[index][1], part.items, self._live.settings)
                upload.parts.add(number)

    def finish(self, token: str) -> UploadResult:
        """Admit an upload's inputs, and count their pairs, even if admitted before a restart."""
        with self._live.write_lock:
            with self._live.write_transaction() as store:
                if not corpora.admitted_inputs(store, token) and not self._find(token).is_finished:
                    self._admit(store, list(self._uploads[token].stored.values()))
                inputs = corpora.admitted_inputs(store, token)
                pairs, rejects, batches = corpora.count_items(store, inputs)
            if token in self._uploads:
                self._uploads[token].is_finished = True
        return UploadResult(accepted=pairs, rejected=rejects, batches=batches if pairs else None)

    def abandon(self, token: str) -> None:
        """Drop what has come of an upload, unless it is finished."""
        with self._live.write_transaction() as store:
            if (upload := self._uploads.pop(token, None)) and not upload.is_finished:
                corpora.drop_inputs(store, [number for _, number in upload.stored.values()])

    def _admit(self, store: Transaction, stored: list[tuple[InputSpec, int]]) -> None:
        """Admit the inputs that are still wanted, add their tasks, and drop the others.

        They are chosen again, since another upload may have brought the same pairs or name
        meanwhile.
        """
        wanted = admission.choose(store, [spec for spec, _ in stored], lambda message: None)
        corpora.drop_inputs(store, [n for (_, n), w in zip(stored, wanted, strict=True) if not w])
        stored = list(compress(stored, wanted))
        if any(spec.mode is Mode.REPLACE for spec, _ in stored):
            with self._live.track_removals(store):
                admission.admit(store, stored)
        else:
            admission.admit(store, stored)
        new_batches = corpora.batches_of(store, [number for _, number in stored])
        ledger.add_tasks(store, new_batches, Pass.AT_ONCE)

    def _find(self, token: str) -> _Upload:
        """Return an upload, and note that it is still in use."""
        if token not in self._uploads:
            raise LostUploadError(
                "The service was restarted during the upload, and has kept none of it. "
                "Run the same command again."
            )
        self._uploads[token].last_used = time.monotonic()
        return self._uploads[token]
