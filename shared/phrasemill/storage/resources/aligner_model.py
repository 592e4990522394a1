"""A workspace's word model, with all else that aligning needs."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import ConflictError
from phrasemill.settings import PARSERS
from phrasemill.storage import batches, word_counts
from phrasemill.storage.connect import read_workspace
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import dictionaries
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
        with database.transaction() as store:
            return stored_model(store)

    return read_workspace(WorkspaceFolder(path), from_owner, from_file)


def stored_model(store: Transaction, corpora: Sequence[str] = ()) -> SavedModel:
    """Return the model that these corpora have trained, or else all of them."""
    if not (numbers := batches.searchable(store, corpora)):
        raise ConflictError(
            "The workspace has no model yet. Add pairs, or wait for its work to end."
        )
    if corpora:
        counts = word_counts.sum_batches(store, numbers, Layer.HMM)
    else:
        counts = word_counts.read_layer(store, Layer.HMM)
    settings = stored_settings(store).with_changes(dict.fromkeys(PARSERS, ""))  # They may be paths.
    return SavedModel(settings, counts, dictionaries.read_merged(store))
