"""From a format's name to its bytes."""

from collections import deque
from collections.abc import Generator

from phrasemill.selection import ExportFormat, Selection
from phrasemill_coordinator.store import batches
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.table import per_pair, phrase_table
from phrasemill_coordinator.table.described import described_entries
from phrasemill_coordinator.table.entries import entries
from phrasemill_coordinator.table.tally import Tally
from phrasemill_coordinator.table.threads import ordered_map


def export(
    store: Transaction, kind: ExportFormat, selection: Selection, tally: Tally | None = None
) -> Generator[bytes]:
    """A `tally` is told of every entry, whatever the format."""
    watched = tally.watching if tally else iter
    numbers = batches.searchable(store, selection.corpora)
    match kind:
        case ExportFormat.MOSES:
            parts = described_entries(store, selection, written=False)
            yield from ordered_map(phrase_table.moses_lines, watched(parts))
        case ExportFormat.TSV:
            yield phrase_table.TSV_HEADER
            parts = described_entries(store, selection, written=True)
            yield from ordered_map(phrase_table.tsv_lines, watched(parts))
        case ExportFormat.SPANS:
            parts = entries(store, selection, per_pair.places)
            yield from per_pair.spans_lines(store, numbers, watched(parts))
        case ExportFormat.LINKS:
            yield from per_pair.links_lines(store, numbers)
        case ExportFormat.REJECTS:
            yield from per_pair.rejects_lines(store, selection.corpora)
    if tally and kind in (ExportFormat.LINKS, ExportFormat.REJECTS):
        count(store, selection, tally)


def count(store: Transaction, selection: Selection, tally: Tally) -> None:
    deque(tally.watching(entries(store, selection)), maxlen=0)
