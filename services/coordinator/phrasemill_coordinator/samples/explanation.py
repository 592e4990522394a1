"""What `lookup --explain` needs."""

from phrasemill.api.explanation_input import ExplanationInput
from phrasemill.api.selection import Selection
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.resources import filters
from phrasemill.table.lookup.hits import Hit
from phrasemill_coordinator.samples.occurrence_sample import SampleSpec, draw_sample

# An explanation is the mean over so many of an entry's occurrences.
OCCURRENCES = 20


def explanation_input(
    store: Transaction, found: list[Hit], selection: Selection
) -> ExplanationInput:
    model, ids = filters.in_use(store), [hit.ids for hit in found if hit.ids]
    sources, targets = ([both[side] for both in ids] for side in (0, 1))
    condition = f"{sql_in('source_id', sources)} AND {sql_in('target_id', targets)}"
    wanted = SampleSpec(condition, OCCURRENCES, corpora=selection.corpora)
    cases, places = None, {}
    if gathered := draw_sample(store, wanted, with_words=model.needs_word_model):
        cases, candidates = gathered[0], gathered[0].excerpt.candidates
        each = zip(candidates.source_id.tolist(), candidates.target_id.tolist(), strict=True)
        places = dict(zip(each, cases.entry.tolist(), strict=True))
    own = [places.get(hit.ids) if hit.ids else None for hit in found]
    return ExplanationInput([hit.entry for hit in found], own, model, cases)
