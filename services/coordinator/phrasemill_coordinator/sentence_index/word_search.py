"""The search for the sentence pairs that have some words, on either side."""

import fnmatch
import heapq
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from rapidfuzz.distance import OSA
from tantivy import Occur, Order, Query

from phrasemill.errors import UsageError
from phrasemill.formats.languages.identification import letter_pattern
from phrasemill.languages import SIDES
from phrasemill.settings import Settings
from phrasemill.table.lookup.examples import Marks
from phrasemill.text.sentences import tokens_of
from phrasemill.text.tokenizer import tokenizer
from phrasemill_coordinator.sentence_index import terms
from phrasemill_coordinator.sentence_index.index import Hit, View
from phrasemill_coordinator.sentence_index.parts import ROW_MASK, SCHEMA

_TYPO_LENGTHS = 4, 8  # The letters from which a word may have one typo, and two.
_REGEX_SIGNS = re.compile(r"[\\.+?()|\[\]{}^$#&~-]")


class Phrase(NamedTuple):
    """Holds terms that must stand together. One alone may be allowed some typos."""

    terms: tuple[str, ...]
    typos: int = 0

    @classmethod
    def of(cls, text: str) -> "Phrase":
        return cls(tuple(terms.query_terms(text)))

    def with_typos(self) -> "Phrase":
        is_word = len(self.terms) == 1 and self.terms[0].isalpha()
        typos = sum(len(self.terms[0]) >= length for length in _TYPO_LENGTHS) if is_word else 0
        return self._replace(typos=typos)

    def query(self) -> Query:
        queries = (reading._query(side) for reading in self._readings() for side in SIDES)
        return Query.boolean_query([(Occur.Should, query) for query in queries])

    def occurrences(self, located: Sequence[tuple[str, int, int]]) -> Iterator[tuple[int, int]]:
        """Yield the slices at which a sentence's terms have this phrase."""
        for wanted, _ in self._readings():
            for start in range(len(located) + 1 - len(wanted)):
                window = located[start : start + len(wanted)]
                if all(map(self._matches, wanted, (term for term, *_ in window))):
                    yield window[0][1], window[-1][2]

    def _readings(self) -> set["Phrase"]:
        """Return the phrase, and the same with any asterisks as characters of the text."""
        parts = (part for term in self.terms for part in re.split(r"(\*)", term))
        return {self, self._replace(terms=tuple(filter(None, parts)))}

    def _matches(self, wanted: str, term: str) -> bool:
        if _has_wildcard(wanted):
            return fnmatch.fnmatchcase(term, wanted)
        return OSA.distance(wanted, term, score_cutoff=self.typos) <= self.typos

    def _query(self, side: str) -> Query:
        first, *rest = self.terms
        if any(map(_has_wildcard, self.terms)):
            patterns = list(map(_as_regex, self.terms))
            if rest:
                return Query.regex_phrase_query(SCHEMA, side, [*patterns])
            return Query.regex_query(SCHEMA, side, patterns[0])
        if self.typos:
            return Query.fuzzy_term_query(SCHEMA, side, first, self.typos)
        if rest:
            return Query.phrase_query(SCHEMA, side, [*self.terms])
        return Query.term_query(SCHEMA, side, first, "basic")


def words_of(text: str, settings: Settings) -> list[str]:
    """Return the words of a query, which may stand apart in a sentence."""
    words = (word for part in text.split(" ") for word in _segment(part, settings))
    return list(dict.fromkeys(word for word in words if any(map(str.isalnum, word))))


def all_of(phrases: Sequence[Phrase]) -> Query:
    return Query.boolean_query([(Occur.Must, phrase.query()) for phrase in phrases])


def search(view: View, query: Query, order: str, offset: int, limit: int) -> tuple[int, list[Hit]]:
    """Return how many pairs a query finds, and some of those, by a field and the newest first."""
    total, lists = 0, []
    for k, part in enumerate(sorted(view.parts, key=lambda part: -part.pairs[0][0].as_py())):
        wanted = min(max(offset + limit, 1), len(part.pairs))
        try:
            found = part.searcher.search(query, wanted, order_by_field=order, order=Order.Asc)
        except ValueError as error:
            raise UsageError(
                "q: a wildcard stands for too many words. Give more letters."
            ) from error
        total += found.count  # type: ignore[attr-defined]
        lists.append([(key & ~ROW_MASK, k, key & ROW_MASK, part) for key, _ in found.hits])
    chosen = islice(heapq.merge(*lists), offset, offset + limit)
    return total, [view.hit(part, row) for *_, row, part in chosen]


def marks(sentence: str, phrases: Sequence[Phrase]) -> Marks:
    """Return where a tokenized sentence has some phrases. Slices that touch are joined."""
    located, joined = list(terms.located_terms(sentence)), Marks()
    for start, stop in sorted(span for phrase in phrases for span in phrase.occurrences(located)):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(stop, joined[-1][1])
        else:
            joined.append((start, stop))
    return joined


def _segment(word: str, settings: Settings) -> list[str]:
    """Return the words in a part of a query, segmenting it if its script has no spaces."""
    language = next((code for code in settings.pair if letter_pattern(code).match(word)), None)
    if not terms.is_unspaced(word):
        return [word]
    if settings.tokenized or not language:
        return word.split(terms.WILDCARD)
    return tokens_of(tokenizer(language, settings.tokenizer)(word))


def _has_wildcard(term: str) -> bool:
    """Return whether a term has a wildcard. An asterisk by itself is only that character."""
    return terms.WILDCARD in term and bool(term.strip(terms.WILDCARD))


def _as_regex(term: str) -> str:
    escaped = _REGEX_SIGNS.sub(r"\\\g<0>", term)
    return re.sub(r"\*+", ".*", escaped) if _has_wildcard(term) else escaped.replace("*", r"\*")
