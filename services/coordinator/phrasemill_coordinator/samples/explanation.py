"""Gathers the occurrences that `lookup --explain` needs."""

from phrasemill.api.explanation_input import ExplanationInput
from phrasemill.storage.database import Transaction
from phrasemill.storage.occurrences import Occurrences
from phrasemill.storage.resources import filters
from phrasemill.table.lookup.hits import Hit
from phrasemill.table.lookup.search import entry_rows
from phrasemill_coordinator.samples.occurrence_sample import draw_sample

# An explanation is the mean over so many of an entry's occurrences.
MAX_OCCURRENCES = 20


def explanation_input(
    catalog: Transaction, stored: Occurrences, hits: list[Hit]
) -> ExplanationInput:
    """Return a look-up's entries, with the filter and a sample of their occurrences."""
    model = filters.in_use(catalog)
    rows = entry_rows(stored, [hit.ids for hit in hits if hit.ids], complete=True)
    sample, index_by_ids = None, {}
    if drawn := draw_sample(
        catalog, stored, rows, MAX_OCCURRENCES, with_words=model.needs_word_model
    ):
        sample, _ = drawn
        candidates = sample.excerpt.candidates
        ids = zip(candidates.source_id.tolist(), candidates.target_id.tolist(), strict=True)
        index_by_ids = dict(zip(ids, sample.entry.tolist(), strict=True))
    indexes = [index_by_ids.get(hit.ids) if hit.ids else None for hit in hits]
    return ExplanationInput([hit.entry for hit in hits], indexes, model, sample)
