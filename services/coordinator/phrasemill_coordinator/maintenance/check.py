"""Checks a workspace: its files against their checksums, and its sums against its batches."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from phrasemill.api.replies import CheckReport
from phrasemill.errors import DamagedFileError
from phrasemill.numeric.sparse_counts import CountsSum
from phrasemill.storage import manifest
from phrasemill.storage.aligner_model import read_layer
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import named_resources
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog import entry_count
from phrasemill_coordinator.catalog.store_claim import require_latest_copy
from phrasemill_coordinator.maintenance.check_batches import check_batch
from phrasemill_coordinator.maintenance.check_files import damaged_files
from phrasemill_coordinator.maintenance.check_index import check_index, count_entries

# Each query gives what breaks one rule of the catalog.
_RULES = {
    "batch {} is gone, but the catalog still has rows of it": """
        SELECT batch FROM slices UNION SELECT batch FROM batch_files UNION SELECT batch FROM tasks
        UNION SELECT batch FROM inbox EXCEPT SELECT batch FROM batches
    """,
    "batch {} is not searchable, and the ledger has no task for it": """
        SELECT batch FROM batches WHERE corpus IS NOT NULL AND revision IS NULL
        EXCEPT SELECT batch FROM tasks
    """,
    "batch {} has pairs that are not of its corpus": """
        SELECT DISTINCT batch FROM slices JOIN batches USING (batch) LEFT JOIN inputs USING (input)
        WHERE batches.corpus IS NOT '' AND batches.corpus IS NOT iif(admitted, inputs.corpus, NULL)
    """,
    "batch {} does not have as many pairs as its inputs gave it": """
        SELECT batch FROM batches
        WHERE pairs != (SELECT total(pairs) FROM slices WHERE batch = batches.batch)
    """,
    "the file {} is in use, but is not counted so": """
        SELECT path FROM batch_files UNION SELECT path FROM index_files
        UNION SELECT path FROM model_parts UNION SELECT path FROM monolingual
        EXCEPT SELECT path FROM files WHERE holders > 0
    """,
    "the catalog is damaged: {}. Go back to a backup": """
        SELECT quick_check FROM pragma_quick_check WHERE quick_check != 'ok'
    """,
}


def check(catalog: Transaction, count_format_1: Callable[[], int] | None = None) -> CheckReport:
    """Report every inconsistency in a workspace.

    Format 1 has no checksums and no index, and brings its own way to count the entries.
    """
    differences = [rule.format(v) for rule, sql in _RULES.items() for v in catalog.values(sql)]
    for kind, name in named_resources.damaged(catalog):
        differences.append(f"the {kind} {name} does not match its hash. Give its file again")
    damaged = [] if count_format_1 else list(damaged_files(catalog))
    if damaged:
        require_latest_copy(catalog)  # Another may have deleted what it no longer needs.
    batches = manifest.batches_where(catalog, "true")
    if not damaged:  # Or else the sums could only say the same less clearly.
        sums = {layer: CountsSum() for layer in Layer}
        for batch in batches:
            differences += (f"batch {batch.batch} {d}" for d in check_batch(catalog, batch, sums))
        differences += _check_model(catalog, sums)
        with suppress(DamagedFileError):  # A batch has been reported for it.
            differences += () if count_format_1 else check_index(catalog)
            differences += _check_entries(
                catalog, count_format_1 or partial(count_entries, catalog)
            )
    pairs = sum(batch.pairs for batch in batches)
    return CheckReport(batches=len(batches), pairs=pairs, differences=damaged + differences)


def _check_entries(catalog: Transaction, count: Callable[[], int]) -> Iterator[str]:
    if entry_count.is_current(catalog) and (kept := entry_count.latest(catalog)) != (n := count()):
        yield f"the number of entries is kept as {kept:,}, and the batches have {n:,}"


def _check_model(catalog: Transaction, sums: Mapping[Layer, CountsSum]) -> Iterator[str]:
    """Yield how each layer of the word model differs from the sum of the batches' counts."""
    for layer, total in sums.items():
        subject = f"the stored word model's {layer} layer"
        try:
            if wrong := read_layer(catalog, layer).minus(total.total()).size:
                yield f"{subject} differs from the sum of the batches in {wrong:,} counts"
        except DamagedFileError:
            yield f"{subject} cannot be read"
