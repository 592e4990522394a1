"""The writers of the phrase table: in Moses's format for decoders, and as rows for people."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from phrasemill.formats.moses_escaping import BARS
from phrasemill.formats.writers.rows import Rows
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.strings import Strings, join_columns, most_frequent
from phrasemill.system.threads import ordered_map
from phrasemill.table import phrase_alignment
from phrasemill.table.entries import Entries
from phrasemill_reducer.exports.export import Export

_MOSES_SCORES = ["p(source|target)", "lex(source|target)", "p(target|source)", "lex(target|source)"]
_COLUMNS = {"source": pa.large_string(), "target": pa.large_string(), "count": pa.int64()}
_COLUMNS |= dict.fromkeys(["score", *_MOSES_SCORES], pa.float32())
_SYNTAX_COLUMNS = [f"{side} {kind}" for side in SIDES for kind in ("label", "head")]


def moses_table(export: Export) -> Iterator[bytes]:
    """Write the table in Moses's format and order."""
    return ordered_map(_moses_lines, export.table_entries(written=False))


def entry_rows(export: Export) -> Rows:
    """Write the entries for people, as they were written, and each source's best first."""
    syntax_columns = _SYNTAX_COLUMNS if len(export.snapshot.spec.label_names) > 1 else []
    schema = pa.schema(_COLUMNS | dict.fromkeys(syntax_columns, pa.large_string()))

    def batches() -> Generator[pa.RecordBatch]:
        for columns in ordered_map(_entry_columns, export.table_entries(written=True)):
            if len(columns[0]):
                yield pa.record_batch(columns, schema=schema)

    return Rows(schema, batches())


def _moses_lines(part: Entries) -> bytes:
    """Format a partition's kept entries as lines of a Moses table."""
    kept = np.flatnonzero(part.is_kept)
    joint_count, source_count, target_count = counts = [c[kept] for c in part.moses_counts()]
    scores, shown = _moses_scores(part, kept, counts)
    by_source = part.has_rules  # Moses orders a rule's links so.
    links = Strings.of(part.rows["source_links" if by_source else "target_links"])
    totals = map(format_floats, (target_count, source_count, joint_count))
    return join_columns(
        (Strings.of(part.rows["key"]).take(shown), ""),
        *zip(map(format_floats, scores), (" ", " ", " ", BARS), strict=True),
        (phrase_alignment.as_text(links, shown, by_source), BARS),
        *zip(totals, (" ", " ", " ||| |||\n"), strict=True),
    ).data.tobytes()


def _entry_columns(part: Entries) -> list[Any]:
    """Return the columns of a partition's kept entries, each in its most frequent written form."""
    kept = part.kept_by_rank()
    ones = np.ones(len(part.rows), np.int64)
    columns = []
    for column in (part.rows["source_written"], part.rows["target_written"]):
        usual = most_frequent(Strings.of(column), part.first, ones, False)
        columns.append(column.take(usual[kept]))
    columns += [part.counts.joint_count[kept], part.scores[kept].astype(np.float32)]
    columns += _moses_scores(part, kept, [c[kept] for c in part.moses_counts()])[0]
    if part.labels:
        for label, head in zip(part.labels.labels, part.labels.heads, strict=True):
            columns += [label[kept], head[kept]]
    return columns


def _moses_scores(part: Entries, kept: Ints, counts: list[Array]) -> tuple[list[Array], Ints]:
    """Return these entries' four scores in Moses's order, and a row for each entry.

    That row has the entry's most frequent inner links.
    """
    joint_count, source_count, target_count = (column.astype(np.float32) for column in counts)
    weights = part.rows["parts"].to_numpy() if part.has_rules else np.ones(len(part.rows), np.int64)
    scores = []
    for name, total in (("source", target_count), ("target", source_count)):
        links = Strings.of(part.rows[f"{name}_links"])
        rows = most_frequent(links, part.first, weights.copy(), True)[kept]
        scores += [joint_count / total, part.rows[f"{name}_weight"].to_numpy()[rows]]
    return scores, rows
