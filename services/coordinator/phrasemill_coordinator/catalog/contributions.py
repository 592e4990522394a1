"""Changes what a batch contributes: its files, its counts in the word model, its occurrences.

No file is read or written here. A change costs the same however large the workspace is.
"""

from collections.abc import Iterable, Mapping, Sequence

from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.word_model.passes import Layer

PHRASE_KINDS = (FileKind.LINKS, FileKind.OCCURRENCES, FileKind.ALIGNMENT)

_LAYERS = {FileKind.counts_of(layer): layer for layer in Layer}


def add_files(catalog: Transaction, files: Iterable[FileRef]) -> None:
    """Enter new files in the manifest. They are garbage unless this transaction uses them."""
    catalog.insert("files", "path, size, checksum", files)


def replace_files(catalog: Transaction, batch: int, files: Mapping[FileKind, FileRef]) -> None:
    """Give a batch these files in place of any of their kinds, and put its counts in the model."""
    drop_files(catalog, [batch], files)
    add_files(catalog, files.values())
    catalog.insert(
        "batch_files", "batch, kind, path", [(batch, k, f.path) for k, f in files.items()]
    )
    counts = [(_LAYERS[kind], 1, file.path) for kind, file in files.items() if kind in _LAYERS]
    catalog.insert("model_parts", "layer, sign, path", counts)


def drop_files(catalog: Transaction, numbers: Sequence[int], kinds: Iterable[FileKind]) -> None:
    """Take files from batches. Their counts leave the model, and their occurrences the index."""
    kinds = set(kinds)
    if FileKind.OCCURRENCES in kinds:
        _leave_index(catalog, numbers)
    sql = f"SELECT batch, kind, path FROM batch_files WHERE {sql_in('batch', numbers)}"
    for batch, kind, path in catalog.rows(sql):
        if kind in kinds:
            # Counts that have been summed with others can only be taken out by subtracting them.
            if kind in _LAYERS and not catalog.execute(
                "DELETE FROM model_parts WHERE path = ?", path
            ):
                catalog.insert("model_parts", "layer, sign, path", [(_LAYERS[kind], -1, path)])
            catalog.execute("DELETE FROM batch_files WHERE batch = ? AND kind = ?", batch, kind)


def drop_derived_data(catalog: Transaction, numbers: Sequence[int]) -> None:
    """Drop all that was made from these batches' pairs, and their pending tasks."""
    drop_files(catalog, numbers, set(FileKind) - {FileKind.PAIRS})
    catalog.execute(f"DELETE FROM tasks WHERE {sql_in('batch', numbers)}")
    catalog.execute(
        "UPDATE batches SET revision = NULL, scored_by = NULL, occurrences = 0, unparsed = 0, "
        f"has_labels = false, both_trees = false WHERE {sql_in('batch', numbers)}"
    )


def drop_batches(catalog: Transaction, numbers: Sequence[int]) -> None:
    """Delete batches, with their pairs and all that was made from those."""
    drop_files(catalog, numbers, FileKind)
    for table in ("tasks", "inbox", "slices", "batches"):
        catalog.execute(f"DELETE FROM {table} WHERE {sql_in('batch', numbers)}")
    if not catalog.value("SELECT 1 FROM batches WHERE has_labels LIMIT 1"):
        catalog.execute("DELETE FROM labels")
    if not catalog.value(
        "SELECT 1 FROM batches LIMIT 1"
    ):  # Whatever parts are left sum to nothing.
        catalog.execute("DELETE FROM model_parts")


def mask_pairs(catalog: Transaction, batch: int, start: int, pairs: int) -> None:
    """Hide some of a batch's pairs in the segment of the index that has them, if one does."""
    sql = "SELECT segment, occurrences * ? / stored_pairs FROM batches WHERE batch = ?"
    ((segment, occurrences),) = catalog.rows(sql, pairs, batch)
    if segment is not None:
        first = batch << PAIR_BITS | start
        add_mask(catalog, segment, [(first, first + pairs)], occurrences)


def add_mask(
    catalog: Transaction, segment: int, ranges: Iterable[tuple[int, int]], occurrences: int
) -> None:
    """Hide ranges of positions in a segment, where it has about so many occurrences."""
    catalog.insert("index_masks", "segment, start, stop", [(segment, *ends) for ends in ranges])
    sql = "UPDATE index_segments SET masked = masked + ? WHERE segment = ?"
    catalog.execute(sql, occurrences, segment)


def drop_segments(catalog: Transaction, segments: Iterable[int]) -> None:
    condition = sql_in("segment", segments)
    for table in ("index_masks", "index_files", "index_segments"):
        catalog.execute(f"DELETE FROM {table} WHERE {condition}")


def drop_if_unused(catalog: Transaction, segment: int) -> None:
    """Drop a segment of the index if none of its batches is left."""
    if not catalog.value(
        f"SELECT 1 FROM batches WHERE segment = ? AND {manifest.SEARCHABLE} LIMIT 1", segment
    ):
        drop_segments(catalog, [segment])


def _leave_index(catalog: Transaction, numbers: Sequence[int]) -> None:
    """Hide batches in their segments. Any occurrences that they get next are in the tail."""
    indexed = f"{sql_in('batch', numbers)} AND segment IS NOT NULL"
    rows = catalog.rows(f"SELECT batch, stored_pairs, segment FROM batches WHERE {indexed}")
    for batch, pairs, _ in rows:
        mask_pairs(catalog, batch, 0, pairs)
    catalog.execute(f"UPDATE batches SET segment = NULL WHERE {indexed}")
    for segment in {segment for *_, segment in rows}:
        drop_if_unused(catalog, segment)
