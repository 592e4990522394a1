"""From a format's name to its bytes."""

from collections import deque
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from phrasemill.errors import ConflictError
from phrasemill.formats.spreadsheet import rows_as_text
from phrasemill.formats.writers.sheet import Sheet
from phrasemill.selection import OF_TERMS, ExportFormat, Selection, check_fit, file_type_of
from phrasemill.settings import PARSERS
from phrasemill.threads import ordered_map
from phrasemill.words.saved import SavedModel
from phrasemill.words.schedule import Layer
from phrasemill_coordinator.glossary.formats import glossary_lines
from phrasemill_coordinator.store import batches, labels, verdicts, word_counts, wordbooks
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.workspace import stored_settings
from phrasemill_coordinator.table import pair_scores, per_pair, phrase_table, templates, word_table
from phrasemill_coordinator.table.described import described_entries
from phrasemill_coordinator.table.entries import entries
from phrasemill_coordinator.table.tally import Tally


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
            parts = entries(store, selection, per_pair.places)
            yield from per_pair.spans_lines(
                store, per_pair.kept_spans(store, numbers, watched(parts))
            )
        case ExportFormat.TEMPLATES:
            # A template is counted over all its entries, so these limits are its own.
            parts = entries(store, replace(selection, min_count=1, top=None), per_pair.places)
            yield from templates.lines(store, per_pair.kept_spans(store, numbers, parts), selection)
        case ExportFormat.LINKS:
            yield from per_pair.links_lines(store, numbers)
        case ExportFormat.REJECTS:
            yield from per_pair.rejects_lines(store, selection.corpora)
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
            yield from word_table.lines(store, numbers, kind, selection)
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
    return SavedModel(settings, counts, wordbooks.whole(store))
