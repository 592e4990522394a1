"""A workspace's word model, with all else that aligning needs."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import ConflictError
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import PARSERS
from phrasemill.storage import manifest
from phrasemill.storage.connect import read_workspace
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import dictionaries, tokenizer_models
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.segments.word_counts import read_counts, sum_counts
from phrasemill.storage.store.files import FileKind
from phrasemill.word_model.layout import counts_of_words
from phrasemill.word_model.passes import Layer
from phrasemill.word_model.saved_model import SavedModel

if TYPE_CHECKING:
    from phrasemill.api.remote_workspace import RemoteWorkspace


def read_workspace_model(path: Path) -> SavedModel:
    """Read the model of the workspace in a folder, whether or not it is being served."""

    def from_owner(remote: "RemoteWorkspace") -> SavedModel:
        data = b"".join(remote.export(ExportFormat.MODEL, Selection()))
        return SavedModel.from_bytes(data, str(path))

    def from_file(database: Database) -> SavedModel:
        with database.transaction() as catalog:
            return stored_model(catalog)

    return read_workspace(WorkspaceFolder(path), from_owner, from_file)


def stored_model(catalog: Transaction, corpora: Sequence[str] = ()) -> SavedModel:
    """Return the model that these corpora have trained, or else all of them."""
    batches = manifest.searchable(catalog, corpora) if corpora else []
    if not (batches if corpora else catalog.counter("searchable_pairs")):
        raise ConflictError(
            "The workspace has no model yet. Add pairs, or wait for its work to end."
        )
    if corpora:
        counts = CountsSum(_batch_counts(catalog, batch) for batch in batches).total()
    else:
        counts = read_layer(catalog, Layer.HMM)
    settings = stored_settings(catalog).with_changes(dict.fromkeys(PARSERS, ""))  # May be paths.
    return SavedModel(
        settings, counts, dictionaries.read_merged(catalog), tokenizer_models.read(catalog)
    )


def read_layer(catalog: Transaction, layer: Layer) -> Counts:
    """Return a layer of the word model, by summing its parts."""
    parts = manifest.model_parts(catalog, layer)
    return sum_counts(catalog.store, [(part.file, part.sign) for part in parts])


def _batch_counts(catalog: Transaction, batch: StoredBatch) -> Counts:
    """Return a batch's counts. If it has other corpora too, only those of its slices' words."""
    counts = read_counts(catalog.store, batch.files[FileKind.HMM_COUNTS])
    if batch.is_whole:
        return counts
    text = reading.sentences(catalog.store, batch)
    return counts_of_words(counts, text.source + text.target, stored_settings(catalog).tokenizer)
