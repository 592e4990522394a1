"""The end of a run, which writes its output and counts the table's entries on the way."""

from collections import deque
from collections.abc import Iterator
from functools import cache, partial

from phrasemill.api.export_files import save_export
from phrasemill.api.export_formats import OutputSpec
from phrasemill.api.replies import RunSummary
from phrasemill.api.reporter import Notify
from phrasemill.storage import metadata, verdicts
from phrasemill.storage.database import Transaction
from phrasemill.table.entries import entries
from phrasemill.table.lookup.search import entries_by_id
from phrasemill_coordinator.catalog.status import latest_rejects, status
from phrasemill_coordinator.exports.entry_tally import EntryTally
from phrasemill_coordinator.exports.export import Export

REJECTS_SHOWN = 3


def finish_run(store: Transaction, output: OutputSpec, notify: Notify) -> RunSummary:
    """Write any output, record that the run has ended, and describe the table."""
    path, kind, selection = output
    tally = EntryTally()

    @cache
    def summary() -> RunSummary:
        if not tally.is_complete:
            deque(tally.count(entries(store, selection)), maxlen=0)
        store.set_metadata(metadata.PHRASES, tally.kept + tally.hidden)
        store.set_metadata(metadata.UNFINISHED, None)
        strongest = entries_by_id(store, [(s, t) for _, s, t in tally.strongest])
        rejects = latest_rejects(store, REJECTS_SHOWN)
        return RunSummary(status(store), rejects, tally.kept, tally.hidden, strongest)

    def chunks() -> Iterator[bytes]:
        yield from Export(store, kind, selection, tally).chunks()
        summary()  # It is made while the end of the output is being written to disk.

    if path:
        save_export(path, kind, chunks(), partial(verdicts.read_all, store), notify)
    return summary()
