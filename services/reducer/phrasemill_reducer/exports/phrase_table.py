"""The writer of the phrase table as rows for people."""

from collections.abc import Generator
from typing import Any

import numpy as np
import pyarrow as pa

from phrasemill.formats.writers.rows import Rows
from phrasemill.languages import SIDES
from phrasemill.numeric.strings import Strings, most_frequent
from phrasemill.system.threads import ordered_map
from phrasemill.table.entries import Entries
from phrasemill_reducer.decoder.lines import moses_scores
from phrasemill_reducer.exports.export import Export

_MOSES_SCORES = ["p(source|target)", "lex(source|target)", "p(target|source)", "lex(target|source)"]
_COLUMNS = {"source": pa.large_string(), "target": pa.large_string(), "count": pa.int64()}
_COLUMNS |= dict.fromkeys(["score", *_MOSES_SCORES], pa.float32())
_SYNTAX_COLUMNS = [f"{side} {kind}" for side in SIDES for kind in ("label", "head")]


def entry_rows(export: Export) -> Rows:
    """Write the entries for people, as they were written, and each source's best first."""
    syntax_columns = _SYNTAX_COLUMNS if len(export.snapshot.spec.label_names) > 1 else []
    schema = pa.schema(_COLUMNS | dict.fromkeys(syntax_columns, pa.large_string()))

    def batches() -> Generator[pa.RecordBatch]:
        for columns in ordered_map(_entry_columns, export.table_entries()):
            if len(columns[0]):
                yield pa.record_batch(columns, schema=schema)

    return Rows(schema, batches())


def _entry_columns(part: Entries) -> list[Any]:
    """Return the columns of a partition's kept entries, each in its most frequent written form."""
    kept = part.kept_by_rank()
    ones = np.ones(len(part.rows), np.int64)
    columns = []
    for column in (part.rows["source_written"], part.rows["target_written"]):
        usual = most_frequent(Strings.of(column), part.first, ones, False)
        columns.append(column.take(usual[kept]))
    columns += [part.counts.joint_count[kept], part.scores[kept].astype(np.float32)]
    columns += moses_scores(part, kept, [c[kept] for c in part.moses_counts()])[0]
    if part.labels:
        for label, head in zip(part.labels.labels, part.labels.heads, strict=True):
            columns += [label[kept], head[kept]]
    return columns
