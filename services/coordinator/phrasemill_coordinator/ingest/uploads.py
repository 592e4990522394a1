"""Takes whole files, which `ingest` sends in parts. Nothing of one counts until all has come."""

import hashlib
import secrets
import time
from dataclasses import dataclass, field
from itertools import compress

from phrasemill.api.ingest.input_specs import InputSpec, Mode, check_corpus_name
from phrasemill.api.ingest.upload_messages import UploadPart, UploadResult, UploadStarted
from phrasemill.errors import LostUploadError, PhrasemillError, UsageError
from phrasemill.formats.pairs import ReadOptions
from phrasemill.messages.read import WriteUploadPart
from phrasemill.storage.database import Transaction
from phrasemill.storage.segments.writing import NewBatch, divide_into_batches
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.inputs import corpora, new_batches
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.ingest import admission
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

# After this long with no word from its sender, an upload is dropped.
IDLE_SECONDS = 3600
# A part up to this size is read here, and goes to the inbox. A larger one is a reducer's job.
SMALL_PART_BYTES = 64 << 10


@dataclass
class _Upload:
    """An upload that this process has begun: its inputs, and the parts that have come."""

    stored: dict[int, tuple[InputSpec, int]]  # By index among the specs, with each one's input.
    parts: set[int] = field(default_factory=set)
    shared_batch: int | None = None  # Which its small parts join, if it has many inputs.
    is_finished: bool = False
    last_used: float = field(default_factory=time.monotonic)


class Uploads:
    """Implements `UploadReceiver`. Each request may be repeated without harm."""

    def __init__(self, live: LiveWorkspace, reducers: Reducers) -> None:
        self._live, self._reducers = live, reducers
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
        with self._live.write_transaction() as catalog:
            if corpora.admitted_inputs(catalog, token):
                return UploadStarted(upload=token, wanted=[False] * len(specs), messages=[])
            if token in self._uploads and not self._uploads[token].is_finished:
                raise PhrasemillError("That upload is still being stored. Try again after it.")
            wanted = admission.choose(catalog, specs, messages.append)
            stored = {
                index: (spec, corpora.open_input(catalog, spec, token))
                for index, spec in compress(enumerate(specs), wanted)
            }
            self._uploads[token] = _Upload(stored)
        return UploadStarted(upload=token, wanted=wanted, messages=messages)

    def add(self, token: str, number: int, index: int, part: UploadPart) -> None:
        self.add_json(token, number, index, part.model_dump_json().encode())

    def add_json(self, token: str, number: int, index: int, body: bytes) -> None:
        """Store the part with this `number`, which belongs to the spec at `index`."""
        self._live.check_disk_space()
        if not self._wants(token, number, index):
            return
        settings, written, pairs = self._live.settings, [], []
        with self._live.database.file_writer() as writer:
            if len(body) > SMALL_PART_BYTES:
                request = WriteUploadPart(settings=settings, body=body)
                reply = self._reducers.run(request, writer, urgent=True)
                written, rejects = reply.batches, reply.rejects
            else:
                part = UploadPart.checked(body, ReadOptions.from_settings(settings))
                pairs, rejects = part.pairs, part.rejects
            with self._live.write_lock:
                if not self._wants(token, number, index):
                    return
                upload = self._uploads[token]
                own, batch = upload.stored[index][1], None if written else upload.shared_batch
                with self._live.write_transaction() as catalog:
                    new_batches.add_rejects(catalog, own, rejects)
                    new_batches.add_written(catalog, own, written)
                    for group in divide_into_batches(pairs, settings):
                        new = NewBatch.of(group, settings)
                        batch = new_batches.add_to_inbox(catalog, batch, own, group, new)
                upload.shared_batch = batch if len(upload.stored) > new_batches.MAX_APART else None
                upload.parts.add(number)

    def finish(self, token: str) -> UploadResult:
        """Admit an upload's inputs, and count their pairs, even if admitted before a restart."""
        with self._live.write_lock:
            with self._live.write_transaction() as catalog:
                if (
                    not corpora.admitted_inputs(catalog, token)
                    and not self._find(token).is_finished
                ):
                    self._admit(catalog, list(self._uploads[token].stored.values()))
                inputs = corpora.admitted_inputs(catalog, token)
                pairs, rejects, batches = corpora.count_items(catalog, inputs)
            if token in self._uploads:
                self._uploads[token].is_finished = True
        return UploadResult(accepted=pairs, rejected=rejects, batches=batches if pairs else None)

    def abandon(self, token: str) -> None:
        """Drop what has come of an upload, unless it is finished."""
        with self._live.write_transaction() as catalog:
            if (upload := self._uploads.pop(token, None)) and not upload.is_finished:
                corpora.drop_inputs(catalog, [number for _, number in upload.stored.values()])

    def _admit(self, catalog: Transaction, stored: list[tuple[InputSpec, int]]) -> None:
        """Admit the inputs that are still wanted, add their tasks, and drop the others.

        They are chosen again, since another upload may have brought the same pairs or name
        meanwhile.
        """
        wanted = admission.choose(catalog, [spec for spec, _ in stored], lambda message: None)
        corpora.drop_inputs(catalog, [n for (_, n), w in zip(stored, wanted, strict=True) if not w])
        stored = list(compress(stored, wanted))
        if any(spec.mode is Mode.REPLACE for spec, _ in stored):
            with self._live.track_removals(catalog):
                admission.admit(catalog, stored)
        else:
            admission.admit(catalog, stored)
        ledger.add_tasks(catalog, corpora.batches_of(catalog, [n for _, n in stored]), Pass.AT_ONCE)

    def _wants(self, token: str, number: int, index: int) -> bool:
        """Return whether a part has yet to be stored."""
        upload = self._find(token)
        if index not in upload.stored:
            raise UsageError(f"index: {index} is not one that this upload wants.")
        return number not in upload.parts and not upload.is_finished

    def _find(self, token: str) -> _Upload:
        """Return an upload, and note that it is still in use."""
        if token not in self._uploads:
            raise LostUploadError(
                "The service was restarted during the upload, and has kept none of it. "
                "Run the same command again."
            )
        self._uploads[token].last_used = time.monotonic()
        return self._uploads[token]
