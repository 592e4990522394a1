"""An export, which calls its format's writer and saves any rows in the wanted type of file."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from pkgutil import resolve_name

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.formats.writers.rows import Rows
from phrasemill.formats.writers.saving import row_chunks
from phrasemill.storage.snapshot import Snapshot
from phrasemill.table.annotated_entries import annotated_entries
from phrasemill.table.entries import Entries
from phrasemill.table.entry_tally import EntryTally


@dataclass
class Export:
    """One export of a snapshot. It is the argument of each format's writer."""

    snapshot: Snapshot
    format: ExportFormat
    selection: Selection
    tally: EntryTally | None = None
    # Of the phrase table, if it is to have only one partition's.
    partition: list[Entries] | None = None

    def chunks(self) -> Generator[bytes]:
        """Yield the export's bytes. Where it is text with a header, that is the first chunk."""
        written = resolve_name(f"{__package__}.{self.format.writer}")(self)
        if isinstance(written, Rows):
            with closing(written.batches):
                yield from self._save(written)
        else:
            yield from written

    def count_entries(self, parts: Iterator[Entries]) -> Iterator[Entries]:
        """Pass on the selection's entries. Any tally counts them, which spares it a second pass."""
        return self.tally.count(parts) if self.tally else parts

    def table_entries(self) -> Iterator[Entries]:
        """Return the entries of the phrase table, as `annotated_entries` does."""
        if self.partition is not None:
            return self.count_entries(iter(self.partition))
        return self.count_entries(annotated_entries(self.snapshot, self.selection))

    def _save(self, rows: Rows) -> Iterator[bytes]:
        """Return the bytes of the rows, in the selection's type of file or else tab-separated."""
        return row_chunks(rows, self.format.file_type(self.selection), self.snapshot.settings.pair)
