"""The writer of the verdicts."""

from phrasemill.formats.writers.rows import Rows
from phrasemill_reducer.exports.export import Export


def verdict_rows(export: Export) -> Rows:
    """Write all the verdicts in force, in order of their text."""
    rows = sorted((row.source, row.target, row.verdict) for row in export.snapshot.spec.verdicts)
    return Rows.of({"source": str, "target": str, "verdict": str}, [rows])
