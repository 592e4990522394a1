"""The writers of what a workspace keeps beside its table: its rejects and its word model."""

from collections.abc import Iterator

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.formats.formula_guard import add_guard
from phrasemill.storage.aligner_model import stored_model
from phrasemill.storage.database import Transaction
from phrasemill_coordinator.catalog.inputs import corpora


def rejects_lines(catalog: Transaction, selection: Selection) -> Iterator[bytes]:
    """Write each reject's file, line and reason, and then the line's own columns."""
    for file, line, reason, text, *_ in corpora.all_rejects(catalog, selection.corpora):
        cells = [" ".join(file.split()), str(line), reason, *text.split("\t")]
        yield ("\t".join(map(add_guard, cells)) + "\n").encode()


def model_file(catalog: Transaction, selection: Selection) -> Iterator[bytes]:
    """Write the model that `phrasemill align` can load."""
    yield stored_model(catalog, selection.corpora).to_bytes()


WRITERS = {ExportFormat.REJECTS: rejects_lines, ExportFormat.MODEL: model_file}
