"""What `lookup --explain` needs."""

from phrasemill.scoring.dossier import Dossier
from phrasemill.selection import Selection
from phrasemill_coordinator.cases.gathering import Wanted, gather
from phrasemill_coordinator.search.hits import Hit
from phrasemill_coordinator.store import filters
from phrasemill_coordinator.store.database import Transaction, among

# An explanation is the mean over so many of an entry's occurrences.
OCCURRENCES = 20


def dossier(store: Transaction, found: list[Hit], selection: Selection) -> Dossier:
    model, ids = filters.in_use(store), [hit.ids for hit in found if hit.ids]
    sources, targets = ([both[side] for both in ids] for side in (0, 1))
    condition = f"{among('source_id', sources)} AND {among('target_id', targets)}"
    wanted = Wanted(condition, OCCURRENCES, corpora=selection.corpora)
    cases, places = None, {}
    if gathered := gather(store, wanted, with_words=model.reads_words):
        cases, candidates = gathered[0], gathered[0].excerpt.candidates
        each = zip(candidates.source_id.tolist(), candidates.target_id.tolist(), strict=True)
        places = dict(zip(each, cases.entry.tolist(), strict=True))
    own = [places.get(hit.ids) if hit.ids else None for hit in found]
    return Dossier([hit.entry for hit in found], own, model, cases)
