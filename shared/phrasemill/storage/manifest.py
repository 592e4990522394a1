"""The reading of the manifest, which says which files in the store make up the workspace."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from phrasemill.storage.corpus_names import inputs_of
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.segments.stored_batch import Slice, StoredBatch
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.trees.tree import MAX_LABELS

SEARCHABLE = "revision IS NOT NULL"
FILE_COLUMNS = "files.path, files.size, files.checksum"


class ModelPart(NamedTuple):
    """A table of counts that is added to a layer of the word model, or taken from it."""

    part: int
    sign: int
    file: FileRef
    counts: int = 0  # Their number, if a reducer summed them.
    cap: int | None = None
    capped: FileRef | None = None  # A copy with at most `cap` counts.


def batches_where(
    catalog: Transaction, condition: str, corpora: Sequence[str] = ()
) -> list[StoredBatch]:
    """Return the batches that meet an SQL condition, in order, with only these corpora's slices."""
    chosen = f"batch IN (SELECT batch FROM batches WHERE {condition})"
    of_corpora = sql_in("input", inputs_of(catalog, corpora)) if corpora else "true"
    slices: dict[int, list[Slice]] = defaultdict(list)
    for batch, *fields in catalog.rows(
        "SELECT batch, start, slices.pairs, input, corpus, file FROM slices JOIN inputs "
        f"USING (input) WHERE {chosen} AND {of_corpora} ORDER BY batch, start"
    ):
        slices[batch].append(Slice(*fields))
    files: dict[int, dict[FileKind, FileRef]] = defaultdict(dict)
    for batch, kind, *fields in catalog.rows(
        f"SELECT batch, kind, {FILE_COLUMNS} FROM batch_files JOIN files USING (path) "
        f"WHERE {chosen}"
    ):
        files[batch][FileKind(kind)] = FileRef(*fields)
    rows = catalog.rows(
        "SELECT batch, stored_pairs, occurrences, unparsed, has_labels, finished FROM batches "
        f"WHERE {condition} ORDER BY batch"
    )
    return [
        StoredBatch(batch, size, slices[batch], files[batch], count, unparsed, bool(labels), when)
        for batch, size, count, unparsed, labels, when in rows
        if batch in slices
    ]


def batches(catalog: Transaction, numbers: Iterable[int]) -> list[StoredBatch]:
    """Return those of these batches that exist, in order."""
    return batches_where(catalog, sql_in("batch", numbers))


def searchable(catalog: Transaction, corpora: Sequence[str] = ()) -> list[StoredBatch]:
    """Return the searchable batches of these corpora, or else of all."""
    return batches_where(catalog, SEARCHABLE, corpora)


def files_of_kind(
    catalog: Transaction, kind: FileKind, numbers: Iterable[int]
) -> dict[int, FileRef]:
    """Return the file of one kind that each of these batches has."""
    sql = f"SELECT batch, {FILE_COLUMNS} FROM batch_files JOIN files USING (path) WHERE kind = ?"
    rows = catalog.rows(f"{sql} AND {sql_in('batch', numbers)}", kind)
    return {batch: FileRef(*fields) for batch, *fields in rows}


def live_files(catalog: Transaction) -> list[FileRef]:
    """Return every file that the workspace needs."""
    rows = catalog.rows(f"SELECT {FILE_COLUMNS} FROM files WHERE holders > 0")
    return list(map(FileRef._make, rows))


def model_parts(catalog: Transaction, layer: str) -> list[ModelPart]:
    """Return the parts whose sum is a layer of the word model."""
    sql = f"""
        SELECT part, sign, counts, cap, {FILE_COLUMNS}, capped.path, capped.size, capped.checksum
        FROM model_parts JOIN files USING (path)
        LEFT JOIN files AS capped ON capped.path = capped_path WHERE layer = ? ORDER BY part
    """
    return [
        ModelPart(part, sign, FileRef(*row[:3]), counts, cap, FileRef(*row[3:]) if row[3] else None)
        for part, sign, counts, cap, *row in catalog.rows(sql, layer)
    ]


def model_files(catalog: Transaction, layer: str, cap: int) -> list[tuple[FileRef, int]]:
    """Return the smallest files that have what a worker keeps of a layer, each with its sign."""
    parts = model_parts(catalog, layer)
    return [(p.capped if p.capped and p.cap == cap else p.file, p.sign) for p in parts]


def label_names(catalog: Transaction) -> list[str]:
    """Return the syntactic labels that occurrences have. The first is empty, and means none."""
    return ["", *catalog.values("SELECT name FROM labels ORDER BY name LIMIT ?", MAX_LABELS)]


def has_given_trees(catalog: Transaction) -> bool:
    """Return whether any pair came with a tree."""
    return bool(catalog.value("SELECT 1 FROM batches WHERE given_trees LIMIT 1"))


def has_both_trees(catalog: Transaction) -> bool:
    """Return whether any one pair has trees on both sides, whether given or parsed."""
    return bool(catalog.value("SELECT 1 FROM batches WHERE both_trees LIMIT 1"))


def has_tokens(catalog: Transaction) -> bool:
    """Return whether any batch has been tokenized."""
    return bool(catalog.value("SELECT 1 FROM batch_files WHERE kind = ? LIMIT 1", FileKind.TOKENS))
