"""From a format's name to its bytes."""

from collections import deque
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from phrasemill.api.selection import OF_TERMS, ExportFormat, Selection, check_fit, file_type_of
from phrasemill.errors import ConflictError
from phrasemill.formats.formula_guard import rows_as_text
from phrasemill.formats.writers.rows import Sheet
from phrasemill.settings import PARSERS
from phrasemill.storage import batches, labels, verdicts, word_counts
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import dictionaries
from phrasemill.system.threads import ordered_map
from phrasemill.table.entries import entries
from phrasemill.table.moses_entries import described_entries
from phrasemill.word_model.passes import Layer
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_coordinator.catalog.database_file import stored_settings
from phrasemill_coordinator.exports import (
    lexical_tables,
    links_and_spans,
    pair_scores,
    phrase_table,
    reordering_templates,
)
from phrasemill_coordinator.exports.entry_tally import Tally
from phrasemill_coordinator.exports.glossary_formats import glossary_lines


def export(
    store: Transaction, kind: ExportFormat, selection: Selection, tally: Tally | None = None
) -> Generator[bytes]:
    """A `tally` is told of every entry, whatever the format."""
    check_fit(kind, selection)
    file_type = file_type_of(kind, selection)
    if not file_type or kind is ExportFormat.DEEPL:
        yield from _as_text(store, kind, selection, tally)
        return
    from phrasemill.formats.writers.saving import saved

    rows = ExportFormat.TSV if kind.value == file_type else kind
    unit = "sentence" if kind in (ExportFormat.CORPUS, ExportFormat.PAIR_SCORES) else "phrase"
    with closing(_as_text(store, rows, selection, tally)) as text:
        yield from saved(Sheet.of(text), file_type, stored_settings(store).pair, unit)


def _as_text(
    store: Transaction, kind: ExportFormat, selection: Selection, tally: Tally | None
) -> Generator[bytes]:
    watched = tally.watching if tally else iter
    numbers = batches.searchable(store, selection.corpora)
    match kind:
        case ExportFormat.MOSES:
            parts = described_entries(store, selection, written=False)
            yield from ordered_map(phrase_table.moses_lines, watched(parts))
        case ExportFormat.TSV:
            yield phrase_table.tsv_header(labelled=len(labels.names(store)) > 1)
            parts = described_entries(store, selection, written=True)
            yield from ordered_map(phrase_table.tsv_lines, watched(parts))
        case ExportFormat.SPANS:
            parts = entries(store, selection, links_and_spans.places)
            yield from links_and_spans.spans_lines(
                store, links_and_spans.kept_spans(store, numbers, watched(parts))
            )
        case ExportFormat.TEMPLATES:
            # A template is counted over all its entries, so these limits are its own.
            parts = entries(
                store, replace(selection, min_count=1, top=None), links_and_spans.places
            )
            yield from reordering_templates.lines(
                store, links_and_spans.kept_spans(store, numbers, parts), selection
            )
        case ExportFormat.LINKS:
            yield from links_and_spans.links_lines(store, numbers)
        case ExportFormat.REJECTS:
            yield from links_and_spans.rejects_lines(store, selection.corpora)
        case ExportFormat.PAIR_SCORES:
            yield from pair_scores.scored_lines(store, numbers, selection)
        case ExportFormat.CORPUS:
            yield from pair_scores.corpus_lines(store, numbers, selection)
        case ExportFormat.VERDICTS:
            rows = ((one.source, one.target, one.verdict) for one in verdicts.every(store))
            yield rows_as_text([("source", "target", "verdict"), *rows])
        case _ if kind in OF_TERMS:
            yield from glossary_lines(store, kind, selection)
        case ExportFormat.MODEL:
            yield _model(store, numbers, is_whole=not selection.corpora).to_bytes()
        case _:
            yield from lexical_tables.lines(store, numbers, kind, selection)
    if tally and kind not in (ExportFormat.MOSES, ExportFormat.TSV, ExportFormat.SPANS):
        count(store, selection, tally)


def count(store: Transaction, selection: Selection, tally: Tally) -> None:
    deque(tally.watching(entries(store, selection)), maxlen=0)


def _model(store: Transaction, numbers: list[int], *, is_whole: bool) -> SavedModel:
    if not numbers:
        raise ConflictError(
            "The workspace has no model yet. Add pairs, or wait for its work to end."
        )
    hmm = Layer.HMM
    counts = (
        word_counts.model(store, hmm) if is_whole else word_counts.of_batches(store, numbers, hmm)
    )
    settings = stored_settings(store).changed(dict.fromkeys(PARSERS, ""))  # They may be paths.
    return SavedModel(settings, counts, dictionaries.merged(store))
