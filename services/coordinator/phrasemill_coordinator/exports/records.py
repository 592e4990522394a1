"""The writers of what a workspace keeps beside its table: its rejects, verdicts and word model."""

from collections.abc import Iterator

from phrasemill.formats.formula_guard import add_guard
from phrasemill.formats.writers.rows import Rows
from phrasemill.storage import verdicts
from phrasemill.storage.resources.aligner_model import stored_model
from phrasemill_coordinator.catalog import corpora
from phrasemill_coordinator.exports.export import Export


def rejects_lines(export: Export) -> Iterator[bytes]:
    """Write each reject's file, line and reason, and then the line's own columns."""
    for file, line, reason, text in corpora.all_rejects(export.store, export.selection.corpora):
        cells = [" ".join(file.split()), str(line), reason, *text.split("\t")]
        yield ("\t".join(map(add_guard, cells)) + "\n").encode()


def verdict_rows(export: Export) -> Rows:
    """Write all the verdicts in force."""
    rows = [(item.source, item.target, item.verdict) for item in verdicts.read_all(export.store)]
    return Rows.of({"source": str, "target": str, "verdict": str}, [rows])


def model_file(export: Export) -> list[bytes]:
    """Write the model that `phrasemill align` can load."""
    return [stored_model(export.store, export.selection.corpora).to_bytes()]
