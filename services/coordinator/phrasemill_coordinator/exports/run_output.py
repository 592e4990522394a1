"""The end of a run, which writes its output and tallies the table's entries on the way."""

from collections import deque
from functools import partial

from phrasemill.api.decoder_options import TableKind
from phrasemill.api.export_formats import ExportFormat, OutputSpec
from phrasemill.api.output.export_files import save_export
from phrasemill.api.replies import RunSummary
from phrasemill.api.reporter import Notify
from phrasemill.formats.files.output import wants_gzip
from phrasemill.storage import metadata, verdicts
from phrasemill.storage.database import Transaction
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.table.entry_tally import EntryTally, Tally
from phrasemill_coordinator.catalog.status import latest_rejects, status
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.exports.export_jobs import export_chunks
from phrasemill_coordinator.exports.summary_entries import sample_entries
from phrasemill_coordinator.exports.table_choice import table_warning, with_table

REJECTS_SHOWN = 3


def write_output(reducers: Reducers, output: OutputSpec, notify: Notify) -> Tally:
    """Write any output, and return the tally of the entries under its selection."""
    path, kind, selection = output
    tally = EntryTally()
    with reducers.database.transaction() as catalog:
        if path:
            gzip = wants_gzip(path) and kind is not ExportFormat.MOSES_SYSTEM
            chunks = export_chunks(catalog, reducers, kind, selection, tally, gzip=gzip)
            read_verdicts = partial(verdicts.read_all, catalog)
            save_export(path, kind, chunks, read_verdicts, notify, is_gzipped=gzip)
            if kind.has_moses_table and (
                warning := table_warning(SnapshotSpec.of(catalog), kind, selection)
            ):
                notify(warning)
        if not tally.is_complete:
            deque(
                export_chunks(catalog, reducers, None, selection, tally := EntryTally()), maxlen=0
            )
    return tally.total


def end_run(catalog: Transaction, output: OutputSpec, tally: Tally) -> RunSummary:
    """Record that the run has ended, and describe the table."""
    path, kind, selection = output
    if path and kind.has_moses_table:
        selection = with_table(SnapshotSpec.of(catalog), kind, selection)
    is_for_decoder = selection.decoder.table is TableKind.DECODER
    catalog.set_metadata(metadata.UNFINISHED, None)
    samples = sample_entries(catalog, [(source, target) for _, source, target in tally.strongest])
    rejects = latest_rejects(catalog, REJECTS_SHOWN)
    return RunSummary(status(catalog), rejects, tally.kept, tally.hidden, samples, is_for_decoder)
