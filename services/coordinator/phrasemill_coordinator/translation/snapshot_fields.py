"""What every request to a translator takes from the workspace."""

from typing import Any

from phrasemill.errors import ConflictError
from phrasemill.numeric.serialization import serialize
from phrasemill.settings import TranslationMethod
from phrasemill.storage import metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.storage.store.files import FileKind
from phrasemill.text.custom.models import NO_MODELS

_READ = FileKind.PAIRS, FileKind.TOKENS, FileKind.TEXT, FileKind.LINKS, FileKind.ALIGNMENT


def snapshot_fields(catalog: Transaction) -> dict[str, Any]:
    """Return the snapshot and the weights, as the fields of a request."""
    require_pairs(catalog)
    spec = SnapshotSpec.of(catalog)
    batches = [batch.with_files(*_READ) for batch in spec.batches]
    # The models are large, and a translator gets them as an aligner does.
    spec = spec._replace(filter=b"", label_names=[], batches=batches, models=NO_MODELS)
    return {
        "snapshot": serialize(spec),
        "text_bytes": sum(batch.files[FileKind.TEXT].size for batch in batches),
        "weights": {m: catalog.get_metadata(metadata.weights(m)) or {} for m in TranslationMethod},
    }


def require_pairs(catalog: Transaction) -> None:
    """Raise an error that says what to do, unless the workspace has a searchable pair."""
    if not catalog.counter("searchable_pairs"):
        raise ConflictError(
            "The workspace has no sentence pairs to translate from yet. Add some with "
            "`phrasemill run FILE` or `phrasemill ingest FILE`, or wait for those that are pending."
        )
