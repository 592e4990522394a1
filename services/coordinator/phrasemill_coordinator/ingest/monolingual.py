"""Stores monolingual text, a part at a time. An input counts only once all its parts are there."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from phrasemill.api.ingest.input_specs import check_corpus_name
from phrasemill.api.ingest.monolingual_parts import MonolingualPart, PartReceipt
from phrasemill.errors import ConflictError, LostUploadError
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.monolingual import COLUMN
from phrasemill.storage.segments.parquet import to_parquet
from phrasemill.storage.store.files import FileKind
from phrasemill_coordinator.catalog import contributions
from phrasemill_coordinator.catalog.inputs import corpora, monolingual_inputs
from phrasemill_coordinator.catalog.store_claim import claim_store
from phrasemill_coordinator.ingest import admission


def add_part(
    database: Database,
    write_transaction: Callable[[], AbstractContextManager[Transaction]],
    part: MonolingualPart,
) -> PartReceipt:
    """Store a part, unless it is a repeat, and admit its input if it is the last."""
    upload = f"monolingual {check_corpus_name(part.spec.corpus)} {part.upload}"
    notes: list[str] = []
    claim_store(database)
    with database.file_writer() as writer:
        file = writer.write(FileKind.MONOLINGUAL, to_parquet({COLUMN: part.sentences}, {}))
        with write_transaction() as catalog:
            contributions.add_files(catalog, [file])
            stored = monolingual_inputs.find(catalog, upload)
            if _is_repeat(part, stored):
                return PartReceipt(is_wanted=True, notes=[])
            # At the first part too, so that a refusal comes before the rest is sent.
            is_checked = part.is_last or not stored
            if is_checked and not any(
                admission.choose(catalog, [part.spec], notes.append, "sentences")
            ):
                corpora.drop_inputs(catalog, [stored.input] if stored else [])
                return PartReceipt(is_wanted=False, notes=notes)
            number = stored.input if stored else corpora.open_input(catalog, part.spec, upload)
            monolingual_inputs.add_file(catalog, number, part, file)
            if part.is_last:
                admission.admit(catalog, [(part.spec, number)])
    return PartReceipt(is_wanted=True, notes=notes if part.is_last else [])


def _is_repeat(part: MonolingualPart, stored: monolingual_inputs.StoredInput | None) -> bool:
    """Return whether a part has come before. Raise if it does not fit those that have."""
    if stored and stored.digest != part.spec.digest:
        raise ConflictError("Idempotency-Key: it was used for other sentences. Send a new one.")
    if part.number > (parts := stored.parts if stored else 0):
        raise LostUploadError(
            f"The service was restarted, and kept none of {part.spec.file}. Give it again."
        )
    return part.number < parts
