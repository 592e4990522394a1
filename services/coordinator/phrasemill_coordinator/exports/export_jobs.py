"""Has an export written: by many reducers, by one, or in this process.

`phrasemill.messages.export` explains the jobs. The bytes are the same whichever way is taken.
"""

from collections.abc import Callable, Generator, Iterable, Iterator

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import ConflictError
from phrasemill.formats.files.output import gzip_chunks
from phrasemill.messages import export as jobs
from phrasemill.messages.reduce import BYTES_PER_OCCURRENCE
from phrasemill.storage.database import Transaction
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.table.entry_tally import EntryTally
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports import records
from phrasemill_coordinator.exports.language_model_jobs import write_language_model
from phrasemill_coordinator.exports.moses_system import system_chunks
from phrasemill_coordinator.exports.open_export import OpenExport, open_export, partition_rows
from phrasemill_coordinator.exports.table_choice import with_table
from phrasemill_coordinator.exports.table_jobs import count_words, write_table


def export_chunks(
    catalog: Transaction,
    reducers: Reducers,
    kind: ExportFormat | None,
    selection: Selection,
    tally: EntryTally | None = None,
    *,
    gzip: bool = False,
) -> Generator[bytes]:
    """Yield an export's bytes, and tally its entries if it goes through them.

    With no `kind`, they are only tallied.
    """
    if kind:
        kind.check(selection)
    encode: Callable[[Iterable[bytes]], Iterator[bytes]] = gzip_chunks if gzip else iter
    if kind in records.WRITERS:
        yield from encode(records.WRITERS[kind](catalog, selection))
        return
    stored, tally = SnapshotSpec.of(catalog, selection.corpora), tally or EntryTally()
    if selection.names and not stored.models.finds_names:
        raise ConflictError(
            "The workspace has no tagger of names. Make one with `phrasemill train ner`, and give "
            "it to `phrasemill rebuild` as --source-ner or --target-ner."
        )
    spec = jobs.ExportSpec(
        snapshot=stored, format=kind, selection=with_table(stored, kind, selection)
    )
    needs_jobs = kind and not kind.writer
    if not (needs_jobs or reducers.are_wanted_for(BYTES_PER_OCCURRENCE * spec.size)):
        snapshot = Snapshot(stored, catalog.store, catalog.database.folder)
        yield from encode(reducers.load_code().export(snapshot, kind, selection, tally))
        return
    with open_export(reducers, spec) as export:
        if kind is ExportFormat.MOSES_SYSTEM:
            yield from system_chunks(export, tally)
        elif kind is ExportFormat.ARPA:
            yield from export.stream(write_language_model(export), gzip=gzip)
        else:
            files = (part.file for part in export.tallied(_write_parts(export), tally))
            yield from export.stream(files, gzip=gzip)


def _write_parts(export: OpenExport) -> Iterable[jobs.Written]:
    """Return the parts of an export: the table's partitions if that pays, or else the whole."""
    spec, kind = export.spec, export.spec.format
    is_divisible = not kind or kind.is_written_in_parts(spec.selection)
    if (kind and kind.has_moses_table) or (is_divisible and spec.size > partition_rows(spec.size)):
        return write_table(export, count_words(export))
    return [export.run(jobs.WriteExport(**export.common))]
