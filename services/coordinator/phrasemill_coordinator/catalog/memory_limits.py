"""Records in a workspace that a lack of memory has changed its results."""

from collections.abc import Iterator

from phrasemill.storage import metadata
from phrasemill.storage.database import Database


def record_lowered_cap(database: Database, cap: int) -> Iterator[str]:
    """Record a cap that was lowered to fit the budget, once the model is over it, and say so."""
    with database.transaction() as catalog:
        counts = catalog.value("SELECT coalesce(max(counts), 0) FROM model_parts")
        limits = catalog.get_metadata(metadata.MEMORY_LIMITS) or {}
    if cap < min(counts, limits.get("model_cap", counts)):
        with database.write_transaction() as catalog:
            catalog.set_metadata(metadata.MEMORY_LIMITS, limits | {"model_cap": cap})
        yield (
            f"Warning: to fit the memory budget, aligners get only {cap:,} of the word model's "
            f"{counts:,} counts, which changes some links. `phrasemill rebuild` with more memory "
            "undoes that."
        )
