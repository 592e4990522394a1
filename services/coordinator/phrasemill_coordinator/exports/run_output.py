"""Ends a run: writes its output, and counts the table on the way."""

from collections import deque
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from phrasemill.api.export_files import save_export
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.replies import RunSummary
from phrasemill.api.reporter import Notify
from phrasemill.api.selection import Selection
from phrasemill.storage import metadata, verdicts
from phrasemill.storage.database import Transaction
from phrasemill.table.entries import entries
from phrasemill.table.lookup.search import entries_by_id
from phrasemill_coordinator.catalog.status import latest_rejects, status
from phrasemill_coordinator.exports.entry_tally import Tally
from phrasemill_coordinator.exports.export import Export

REJECTS_SHOWN = 3


def finish_run(
    store: Transaction,
    output: Path | None,
    kind: ExportFormat,
    selection: Selection,
    notify: Notify,
) -> RunSummary:
    """Write any output, record that the run has ended, and describe the table."""
    tally = Tally()

    @cache
    def summary() -> RunSummary:
        if not tally.is_complete:
            deque(tally.counting(entries(store, selection)), maxlen=0)
        store.set_metadata(metadata.PHRASES, tally.kept + tally.hidden)
        store.set_metadata(metadata.UNFINISHED, None)
        strongest = entries_by_id(
            store, ((source, target) for _, source, target in tally.strongest)
        )
        rejects = latest_rejects(store, REJECTS_SHOWN)
        return RunSummary(status(store), rejects, tally.kept, tally.hidden, strongest)

    def chunks() -> Iterator[bytes]:
        yield from Export(store, kind, selection, tally).chunks()
        summary()  # It is made while the disk takes the output's end.

    if output:
        save_export(output, kind, chunks(), partial(verdicts.every, store), notify)
    return summary()
