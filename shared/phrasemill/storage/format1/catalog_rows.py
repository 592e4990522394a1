"""The copying of a format 1 workspace's small tables into an empty catalog."""

import json

from phrasemill.languages import SIDES
from phrasemill.storage import metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.format1.duckdb_file import DuckdbFile
from phrasemill.storage.resources import named_resources
from phrasemill.storage.resources.named_resources import ResourceKind
from phrasemill.storage.store.files import FileKind
from phrasemill.word_model.passes import Layer

# Each table of the catalog that a query fills, with its columns.
_COPIES = {
    "inputs": ("input, corpus, file, digest, upload, admitted", "FROM inputs"),
    "rejects": ("input, file, line, reason, text, is_pair", "FROM rejects"),
    "receipts": (
        "key, corpus, digest, reply, received",
        "SELECT DISTINCT ON (key) * FROM receipts",
    ),
    "verdicts": (
        "source_key, target_key, source, target, verdict",
        "SELECT key >> 32, key & 4294967295, source, target, verdict FROM verdicts",
    ),
    "labels": ("name", "SELECT DISTINCT name FROM labels"),
    "tasks": ("batch, revision, operation", "SELECT DISTINCT * FROM tasks"),
    "batches": (
        "batch, corpus, pairs, stored_pairs, load, given_links, received, pairs_at_alignment, "
        "revision, unparsed, scored_by, finished, given_trees, both_trees, occurrences, has_labels",
        """
        SELECT DISTINCT ON (batch) batch, corpus, pairs, pairs, load, given_links, received,
               aligned_at, revision, if(revision IS NULL, 0, unparsed),
               if(revision IS NULL, NULL, scored_by), finished,
               batch IN (SELECT batch FROM pairs WHERE source_tree != '' OR target_tree != ''),
               batch IN (SELECT batch FROM sentences WHERE source_tree || target_tree IS NOT NULL),
               coalesce(occurrences, 0), coalesce(label, 0) > 0
        FROM batches LEFT JOIN (
            SELECT batch, count(*) AS occurrences,
                   max(greatest(source_label, target_label)) AS label
            FROM occurrences GROUP BY batch
        ) USING (batch)
        """,
    ),
}
_SLICES = """
    SELECT batch, min(pair), count(*), input FROM (
        SELECT batch, pair, input,
               pair - row_number() OVER (PARTITION BY batch, input ORDER BY pair) AS run
        FROM pairs
        WHERE batch IN (SELECT batch FROM pairs GROUP BY 1 HAVING min(input) < max(input))
    ) GROUP BY batch, input, run
    UNION ALL
    SELECT batch, 0, count(*), min(input) FROM pairs GROUP BY 1 HAVING min(input) = max(input)
"""
# The batches that have each kind of file.
_SEARCHABLE = "FROM batches WHERE revision IS NOT NULL"
_HOLDERS = {
    FileKind.PAIRS: "FROM batches",
    **dict.fromkeys([FileKind.TOKENS, FileKind.TEXT], "FROM sentences"),
    **dict.fromkeys([FileKind.LINKS, FileKind.OCCURRENCES, FileKind.ALIGNMENT], _SEARCHABLE),
    **{FileKind.counts_of(n): f"FROM word_counts WHERE live AND layer = '{n}'" for n in Layer},
}


def copy_catalog(old: DuckdbFile, catalog: Transaction) -> None:
    """Copy everything but what a store holds."""
    for name, value in old.rows("FROM facts"):
        catalog.set_metadata(name, json.loads(value))
    if (entries := catalog.get_metadata("phrases")) is not None:
        catalog.set_metadata(metadata.ENTRIES, [entries, catalog.counter("table_changes")])
    catalog.set_metadata("phrases", None)
    for name, value in old.rows("FROM counters"):
        catalog.take_numbers(name, value)
    for (name,) in old.rows("SELECT DISTINCT name FROM wordbooks"):
        data = old.blob("FROM wordbooks WHERE name = ?", name)
        named_resources.write(catalog, ResourceKind.DICTIONARY, name, data)
    for number, side in enumerate(SIDES):
        data = old.blob("FROM chunkers WHERE side = ?", number)
        named_resources.write(catalog, ResourceKind.CHUNKER, side, data)
    for table, (columns, query) in _COPIES.items():
        catalog.insert(table, columns, old.stream(query))
    catalog.insert("slices", "batch, start, pairs, input", old.rows(_SLICES))


def batch_files(old: DuckdbFile) -> list[tuple[int, FileKind]]:
    """Return the batch and the kind of every file that format 2 would have, batch by batch."""
    known = "batch IN (SELECT batch FROM batches)"
    return sorted(
        (batch, kind)
        for kind, rows in _HOLDERS.items()
        for (batch,) in old.rows(f"SELECT DISTINCT batch FROM (SELECT batch {rows}) WHERE {known}")
    )
