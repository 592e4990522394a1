"""A workspace's glossary: the corpus's own terms, or those that the user lists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from phrasemill.api.selection import Selection
from phrasemill.storage import batches, verdicts
from phrasemill.storage.database import Transaction
from phrasemill.text.phrase_ids import id_range
from phrasemill.text.tokenizer import tidy
from phrasemill_coordinator.glossary.inflections import are_alike, stem_key
from phrasemill_coordinator.glossary.ranking import ranked
from phrasemill_coordinator.glossary.term_candidates import Shapes
from phrasemill_coordinator.glossary.terms import Term, terms_of
from phrasemill_coordinator.glossary.translations import Translation, key, renderings

# A phrase that occurs once is seldom a term, and there are a hundred times as many of them.
LEAST_COUNT = 2
# With no translation to compare, two forms are one term only if they differ by so few letters.
_ENDING = 2
_MOSTLY = 10  # Times as often as it is translated.


def glossary(store: Transaction, selection: Selection) -> list[Term]:
    """A listed term that has no translation gets one that is empty."""
    first_forms: dict[str, str] = {}
    for text in map(tidy, selection.terms or ()):
        first_forms.setdefault(key(text), text)
    listed = list(first_forms.values())
    ids = np.array([id_range(term)[0] for term in listed], np.uint64)
    shapes = Shapes(store, batches.searchable(store, selection.corpora), ids)
    least = selection.min_count or LEAST_COUNT
    found = terms_of(renderings(store, selection, shapes, least), verdicts.every(store))
    index = _Index(found)
    unwanted = {id(term) for text in selection.exclude for term in index.find(tidy(text))}
    if selection.terms is None:
        return ranked([term for term in found if id(term) not in unwanted], shapes, least)
    excluded = {key(tidy(text)) for text in selection.exclude}
    own = ((text, next(index.find(text), None)) for text in listed if key(text) not in excluded)
    return [_named(text, term, selection) for text, term in own if id(term) not in unwanted]


class _Index:
    def __init__(self, terms: Iterable[Term]) -> None:
        self._exact: dict[str, Term] = {}
        self._by_stem: dict[tuple[str, ...], list[Term]] = defaultdict(list)
        for term in terms:
            self._exact.update((key(source), term) for source in term.sources())
            self._by_stem[stem_key(term.best.source)].append(term)

    def find(self, text: str) -> Iterator[Term]:
        """The term that has this form or, if none has, one that differs only by an ending."""
        if term := self._exact.get(key(text)):
            yield term
            return
        for term in self._by_stem.get(stem_key(text), ()):
            short, long = sorted([key(text), key(term.best.source)], key=len)
            is_near = len(long) - len(short) <= _ENDING and long.startswith(short[:-1])
            if is_near and are_alike(text, term.best.source):
                yield term


def _named(text: str, term: Term | None, selection: Selection) -> Term:
    """As the user wrote it. A name that is mostly left as it is has itself for its translation."""
    found = [] if term is None else term.translations or term.others[:1]
    copies = [one for one in (term.others if term else ()) if one.is_copy]
    if copies and not found[0].verdict_rank and copies[0].count > _MOSTLY * found[0].count:
        found = copies[:1]
    found = [one for one in found if one.verdict_rank or one.count >= (selection.min_count or 1)]
    own = [replace(one, source=text) for one in found or [Translation(text, "", 0, 0)]]
    return Term(own, [], term.total if term else 0)
