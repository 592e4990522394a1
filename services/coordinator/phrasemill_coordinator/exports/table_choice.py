"""Chooses which table a decoder gets, and warns if that one translates badly."""

from dataclasses import replace

from phrasemill.api.decoder_options import TableKind
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.pruning.ranks import PRUNING_NOTE, SAFE_SHARE
from phrasemill.settings import Extraction
from phrasemill.storage.snapshot import SnapshotSpec

# These store all that a decoder needs.
_COMPLETE_METHODS = Extraction.CONSISTENT, Extraction.HIERARCHICAL


def with_table(
    snapshot: SnapshotSpec, kind: ExportFormat | None, selection: Selection
) -> Selection:
    """Return the selection with its kind of table named, if the format has one."""
    if kind is ExportFormat.REORDERING and snapshot.settings.has_rules:
        raise UsageError(
            "Rules reorder by their gaps, and have no reordering table. Use --format moses, or "
            "moses-system."
        )
    if not (kind and kind.has_moses_table) or selection.decoder.table:
        return selection
    if kind is ExportFormat.MOSES_SYSTEM or selection.decoder.keep:
        is_for_decoder = True
    else:
        is_for_decoder = not (
            selection.all or selection.uses_filter_flags or _uses_syntax(snapshot)
        )
    table = TableKind.DECODER if is_for_decoder else TableKind.ENTRIES
    return replace(selection, decoder=replace(selection.decoder, table=table))


def table_warning(snapshot: SnapshotSpec, kind: ExportFormat, selection: Selection) -> str:
    """Return a line that says why a table is poor for decoding, or "" if it is not known to be."""
    if kind not in (ExportFormat.MOSES, ExportFormat.MOSES_SYSTEM):
        return ""
    options = with_table(snapshot, kind, selection).decoder
    is_complete = selection.all and snapshot.settings.extract in _COMPLETE_METHODS
    if options.table is TableKind.ENTRIES and (selection.is_syntactic or not is_complete):
        return (
            "Note: this table lacks many pairs that a decoder needs, and translates worse than "
            "that of --table decoder."
        )
    if (selection.min_count or 1) > 1 or (options.keep or 1) < SAFE_SHARE:
        flag = "--min-count" if (selection.min_count or 1) > 1 else f"--keep under {SAFE_SHARE:.0%}"
        return PRUNING_NOTE.format(flag)
    return ""


def _uses_syntax(snapshot: SnapshotSpec) -> bool:
    """Return whether the method takes phrases from trees or chunks, in most of the pairs."""
    if snapshot.settings.extract is not Extraction.TREE:
        return snapshot.settings.extract not in _COMPLETE_METHODS
    unparsed = sum(batch.unparsed * batch.pairs / batch.stored_pairs for batch in snapshot.batches)
    return 2 * unparsed < sum(batch.pairs for batch in snapshot.batches)
