"""Puts inputs into corpora, and takes corpora out.

An input is a file or a stream of posts. A parameter called `number` is an input's number.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.formats.pairs import Reject
from phrasemill.storage import corpus_names, manifest, metadata
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.schema import SHARED
from phrasemill_coordinator.catalog import contributions, entry_count

REJECT_COLUMNS = ", ".join(f"rejects.{name}" for name in Reject._fields)


def open_input(catalog: Transaction, spec: InputSpec, upload: str | None = None) -> int:
    """Record a new input, and return its number. Its pairs count nowhere until it is admitted."""
    number = catalog.take_numbers("inputs")
    row = number, spec.corpus, spec.file, spec.digest, upload, False
    catalog.insert("inputs", "input, corpus, file, digest, upload, admitted", [row])
    return number


def stream_input(catalog: Transaction, corpus: str, origin: str) -> int:
    """Return the one input that takes a corpus's posts from an origin, making it if need be."""
    sql = "SELECT input FROM inputs WHERE corpus = ? AND file = ? AND digest IS NULL AND admitted"
    if (number := catalog.value(sql, corpus, origin)) is None:
        number = open_input(catalog, InputSpec(corpus, origin, None))
        admit(catalog, number, corpus)
    return int(number)


def files(catalog: Transaction, corpus: str) -> list[str]:
    """Return the names of a corpus's files."""
    return catalog.values("SELECT DISTINCT file FROM inputs WHERE corpus = ? AND admitted", corpus)


def admit(catalog: Transaction, number: int, corpus: str) -> None:
    """Make an input and its batches part of a corpus."""
    catalog.execute("UPDATE inputs SET admitted = true WHERE input = ?", number)
    admit_batches(catalog, batches_of(catalog, [number]), corpus)


def admit_batches(catalog: Transaction, numbers: Iterable[int], corpus: str) -> None:
    """Record that these batches have pairs of a corpus, beside any that they had of another."""
    sql = f"""
        UPDATE batches SET corpus = iif(coalesce(corpus, ?1) = ?1, ?1, ?2),
               received = coalesce(received, ?3) WHERE {sql_in("batch", numbers)}
    """
    catalog.execute(sql, corpus, SHARED, time.time())


def rejects(catalog: Transaction, corpus: str, offset: int, limit: int) -> tuple[int, list[Reject]]:
    """Return the number of a corpus's rejects, and one page of them."""
    inputs = sql_in("input", corpus_names.inputs_of(catalog, [corpus]))
    sql = f"SELECT {REJECT_COLUMNS} FROM rejects WHERE {inputs} ORDER BY input, rowid"
    page = list(map(as_reject, catalog.rows(f"{sql} LIMIT ? OFFSET ?", limit, offset)))
    return catalog.value(f"SELECT sum(rejects) FROM inputs WHERE {inputs}"), page


def all_rejects(catalog: Transaction, corpora: Sequence[str]) -> Iterator[Reject]:
    """Stream these corpora's rejects, or else all."""
    chosen = sql_in("input", corpus_names.inputs_of(catalog, corpora)) if corpora else "admitted"
    inputs = f"input IN (SELECT input FROM inputs WHERE {chosen})"
    sql = f"SELECT {REJECT_COLUMNS} FROM rejects WHERE {inputs} ORDER BY input, rowid"
    return map(as_reject, catalog.stream(sql))


def as_reject(row: Sequence[Any]) -> Reject:
    """Return the reject in a row of `REJECT_COLUMNS`."""
    reject = Reject._make(row)
    return reject._replace(is_pair=bool(reject.is_pair))


def forget_existing(
    catalog: Transaction, corpus: str, max_occurrences: int = entry_count.SMALL_CHANGE
) -> int:
    """Take out a corpus that must exist, and return the number of pairs that it had."""
    pairs, _, _ = count_items(catalog, corpus_names.inputs_of(catalog, [corpus]))
    forget(catalog, corpus, max_occurrences)
    return pairs


def forget(
    catalog: Transaction, corpus: str, max_occurrences: int = entry_count.SMALL_CHANGE
) -> None:
    """Take out a corpus, if there is one, with its receipts and its followed files' positions.

    No other batch then counts as aligned on more pairs than remain. Otherwise it would not be
    aligned again until the workspace had doubled its former size.
    """
    inputs = catalog.values("SELECT input FROM inputs WHERE corpus = ? AND admitted", corpus)
    if not inputs:
        return
    own = f"{manifest.SEARCHABLE} AND {sql_in('batch', batches_of(catalog, inputs))}"
    removed = manifest.batches_where(catalog, own, [corpus])
    drop_inputs(catalog, inputs)
    if removed:
        entry_count.record_change(catalog, removed, max_occurrences=max_occurrences)
    sql = "UPDATE batches SET pairs_at_alignment = ?1 WHERE pairs_at_alignment > ?1"
    catalog.execute(sql, total_pairs(catalog))
    catalog.execute("DELETE FROM receipts WHERE corpus = ?", corpus)
    prefix = metadata.position(corpus, "")
    catalog.execute("DELETE FROM metadata WHERE substr(name, 1, ?) = ?", len(prefix), prefix)
    catalog.set_metadata(metadata.UNFINISHED, None)


def drop_inputs(catalog: Transaction, inputs: Sequence[int]) -> None:
    """Delete inputs with their pairs and rejects, and all that was made from those.

    In a batch that has other pairs too, theirs are only masked. Its files are rewritten later.
    """
    numbers, of_inputs = batches_of(catalog, inputs), sql_in("input", inputs)
    in_batches = sql_in("batch", numbers)
    kept = catalog.values(
        f"SELECT DISTINCT batch FROM slices WHERE {in_batches} AND NOT {of_inputs}"
    )
    sql = f"SELECT batch, start, pairs FROM slices WHERE {of_inputs} AND {sql_in('batch', kept)}"
    for batch, start, pairs in catalog.rows(sql):
        contributions.mask_pairs(catalog, batch, start, pairs)
        catalog.execute("UPDATE batches SET pairs = pairs - ? WHERE batch = ?", pairs, batch)
    contributions.drop_batches(catalog, sorted(set(numbers).difference(kept)))
    for table in ("slices", "inbox", "rejects", "documents", "monolingual", "inputs"):
        catalog.execute(f"DELETE FROM {table} WHERE {of_inputs}")


def has_forgotten_pairs(catalog: Transaction) -> bool:
    """Return whether any batch's files still have pairs that are only masked."""
    return bool(catalog.value("SELECT 1 FROM batches WHERE pairs < stored_pairs LIMIT 1"))


def drop_unadmitted(catalog: Transaction) -> None:
    """Delete what arrived of the uploads that an earlier owner did not finish."""
    if inputs := catalog.values("SELECT input FROM inputs WHERE NOT admitted"):
        drop_inputs(catalog, inputs)


def admitted_inputs(catalog: Transaction, upload: str) -> list[int]:
    """Return the inputs that an upload has brought, once it has been finished."""
    return catalog.values("SELECT input FROM inputs WHERE upload = ? AND admitted", upload)


def batches_of(catalog: Transaction, inputs: Sequence[int]) -> list[int]:
    sql = f"SELECT DISTINCT batch FROM slices WHERE {sql_in('input', inputs)} ORDER BY batch"
    return catalog.values(sql)


def total_pairs(catalog: Transaction) -> int:
    """Count the pairs of all corpora."""
    return int(catalog.value("SELECT total(pairs) FROM inputs WHERE admitted"))


def count_items(catalog: Transaction, inputs: Sequence[int]) -> tuple[int, int, tuple[int, int]]:
    """Return how many pairs and rejects these inputs have now, and their first and last batch."""
    where = f"WHERE {sql_in('input', inputs)}"
    ((pairs, rejected),) = catalog.rows(f"SELECT total(pairs), total(rejects) FROM inputs {where}")
    ((first, last),) = catalog.rows(f"SELECT min(batch), max(batch) FROM slices {where}")
    return int(pairs), int(rejected), (first, last)
