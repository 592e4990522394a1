"""A workspace's glossary: the corpus's own terms, or those that the user lists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.matching.inflections import are_alike, match_key, stem_key
from phrasemill.storage.snapshot import Snapshot
from phrasemill.storage.verdicts import as_judgements
from phrasemill.text.folding import Folding
from phrasemill.text.phrase_ids import id_range
from phrasemill.text.tokenizer import tidy
from phrasemill_reducer.glossary.names import count_names, rank_names
from phrasemill_reducer.glossary.ranking import rank_terms
from phrasemill_reducer.glossary.term_candidates import TermDetector
from phrasemill_reducer.glossary.terms import Term, group_terms
from phrasemill_reducer.glossary.translations import Translation, count_translations

# A phrase that occurs once is seldom a term, and there are a hundred times as many of them.
DEFAULT_MIN_COUNT = 2
# With no translation to compare, two forms are one term only if they differ by so few letters.
_MAX_EXTRA_LETTERS = 2
_COPY_RATIO = 10  # A name is its own translation if it is copied over so many times as often.


def glossary(snapshot: Snapshot, selection: Selection) -> list[Term]:
    """Return the corpus's terms, the most typical first, or the selection's listed terms in order.

    A listed term that has no translation gets one that is empty.
    """
    foldings = Folding.by_side(snapshot.settings)
    first_forms: dict[str, str] = {}
    for text in map(tidy, selection.terms or ()):
        first_forms.setdefault(match_key(foldings[0].fold(text)), text)
    ids = np.array([id_range(term, foldings[0])[0] for term in first_forms.values()], np.uint64)
    min_count = selection.min_count or DEFAULT_MIN_COUNT
    translations: Iterable[Translation]
    if selection.names:
        translations = count_names(snapshot, min_count, selection.min_score or 0)
        rank = rank_names
    else:
        detector = TermDetector(snapshot, ids)
        translations = count_translations(snapshot, selection, detector, min_count)
        rank = partial(rank_terms, detector=detector, min_count=min_count)
    terms = group_terms(translations, as_judgements(snapshot.spec.verdicts), foldings)
    index = _TermIndex(terms)
    excluded = [foldings[0].fold(tidy(text)) for text in selection.exclude]
    unwanted = {id(term) for folded in excluded for term in index.find(folded)}
    if selection.terms is None:
        return rank([term for term in terms if id(term) not in unwanted])
    for folded in excluded:
        first_forms.pop(match_key(folded), None)
    listed = (Translation(text, "", 0, 0, foldings) for text in first_forms.values())
    matches = ((blank, next(index.find(blank.folded_source), None)) for blank in listed)
    return [
        _as_listed(blank, term, selection) for blank, term in matches if id(term) not in unwanted
    ]


class _TermIndex:
    """An index of terms by the forms of their source."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._exact: dict[str, Term] = {}
        self._by_stem: dict[tuple[str, ...], list[Term]] = defaultdict(list)
        for term in terms:
            self._exact.update((key, term) for key in term.source_keys())
            self._by_stem[stem_key(term.best.folded_source)].append(term)

    def find(self, folded: str) -> Iterator[Term]:
        """Yield the term with this form or, if there is none, those that differ by an ending."""
        if term := self._exact.get(match_key(folded)):
            yield term
            return
        for term in self._by_stem.get(stem_key(folded), ()):
            short, long = sorted([match_key(folded), term.best.source_key], key=len)
            is_near = len(long) - len(short) <= _MAX_EXTRA_LETTERS and long.startswith(short[:-1])
            if is_near and are_alike(folded, term.best.folded_source):
                yield term


def _as_listed(blank: Translation, term: Term | None, selection: Selection) -> Term:
    """Return a listed term with its source as the user wrote it, which `blank` has.

    A name that is mostly left untranslated has itself for its translation.
    """
    term = term or Term([], [], 0)
    chosen = term.translations or term.others[:1]
    copies = [t for t in term.others if t.is_copy]
    if copies and not chosen[0].verdict_rank and copies[0].count > _COPY_RATIO * chosen[0].count:
        chosen = copies[:1]
    chosen = [t for t in chosen if t.verdict_rank or t.count >= (selection.min_count or 1)]
    translations = [replace(t, source=blank.source) for t in chosen or [blank]]
    return Term(translations, [], term.total)
