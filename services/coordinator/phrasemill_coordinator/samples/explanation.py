"""Gathers the occurrences that `lookup --explain` needs."""

from phrasemill.api.explanation_input import ExplanationInput
from phrasemill.api.selection import Selection
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.resources import filters
from phrasemill.table.lookup.hits import Hit
from phrasemill_coordinator.samples.occurrence_sample import SampleSpec, draw_sample

# An explanation is the mean over so many of an entry's occurrences.
MAX_OCCURRENCES = 20


def explanation_input(
    store: Transaction, hits: list[Hit], selection: Selection
) -> ExplanationInput:
    """Return a look-up's entries, with the filter and a sample of their occurrences."""
    model = filters.in_use(store)
    sources, targets = ([hit.ids[side] for hit in hits if hit.ids] for side in (0, 1))
    condition = f"{sql_in('source_id', sources)} AND {sql_in('target_id', targets)}"
    spec = SampleSpec(condition, MAX_OCCURRENCES, corpora=selection.corpora)
    sample, index_by_ids = None, {}
    if drawn := draw_sample(store, spec, with_words=model.needs_word_model):
        sample, _ = drawn
        candidates = sample.excerpt.candidates
        ids = zip(candidates.source_id.tolist(), candidates.target_id.tolist(), strict=True)
        index_by_ids = dict(zip(ids, sample.entry.tolist(), strict=True))
    indexes = [index_by_ids.get(hit.ids) if hit.ids else None for hit in hits]
    return ExplanationInput([hit.entry for hit in hits], indexes, model, sample)
