"""What a sentence's translation must have and must not: its terms, and what is copied verbatim."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.matching.inflections import are_alike, extends
from phrasemill.matching.term_finder import Found, TermFinder
from phrasemill.numeric.arrays import Bools
from phrasemill.settings import Settings
from phrasemill.storage.verdicts import StoredVerdict
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.folding import Folding
from phrasemill.text.phrase_ids import spaced_key
from phrasemill.text.sentences import as_written, excerpt, tokens_of
from phrasemill.text.word_frequency import is_function_word
from phrasemill.verdicts import Verdict
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import UNLINKED, hash_words
from phrasemill_translator.examples.suffix_array import find_phrase
from phrasemill_translator.search.fragments import Fragments
from phrasemill_translator.text.sentence import Sentence, Word
from phrasemill_translator.text.verbatim import verbatim_spans

_SAMPLE = 20  # Occurrences of a word whose translations are looked at.
_EXTRA_TOKENS = 3  # A translation may have a term in so many more tokens than the term has alone.


class Termbase(NamedTuple):
    """Holds the verdicts that bind the translator. Each finder gives a tokenized target."""

    pinned: TermFinder[str]
    rejected: TermFinder[str]

    @classmethod
    def of(
        cls,
        verdicts: Sequence[StoredVerdict],
        settings: Settings,
        models: TokenizerModels = NO_MODELS,
    ) -> "Termbase":
        binding = [v for v in verdicts if v.verdict in (Verdict.PIN, Verdict.REJECT)]
        sources = SideTokenizer(settings, models, 0).tokenize_all([v.source for v in binding])
        targets = SideTokenizer(settings, models, 1).tokenize_all([v.target for v in binding])
        rows = list(zip(sources, targets, binding, strict=True))
        pinned, rejected = (
            [(source, target) for source, target, v in rows if v.verdict == kind]
            for kind in (Verdict.PIN, Verdict.REJECT)
        )
        folding = Folding.by_side(settings)[0]
        return cls(TermFinder(pinned, folding), TermFinder(rejected, folding))


class Constraint(NamedTuple):
    """Holds a span of the input, with a tokenized target that it must get, or must not."""

    start: int
    stop: int
    target: str
    is_required: bool
    may_inflect: bool

    @property
    def names(self) -> list[str]:
        """Return the target's words that have capitals inside, whose case is part of the term."""
        return [word for word in tokens_of(self.target) if word[1:] != word[1:].lower()]

    def covers(self, word: Word) -> bool:
        return any(self.start <= position < self.stop for position in word.source)


class Constraints:
    """The constraints on one sentence. `given` translates each pinned and each verbatim span."""

    def __init__(self, sentence: Sentence, termbase: Termbase) -> None:
        self._sentence, self._folding = sentence, Folding.by_side(sentence.base.settings)[1]
        self.all: list[Constraint] = []
        pins = sorted(self._find(termbase.pinned), key=lambda term: term.start - term.stop)
        spans = () if sentence.base.settings.tokenized else verbatim_spans(sentence.text)
        self._verbatim = [span for span in spans if not any(span == pin[:2] for pin in pins)]
        self.given = [sentence.copy(*span) for span in self._verbatim]
        for start, stop, target, _ in pins:
            if self._is_free(start, stop):
                self.all.append(Constraint(start, stop, target, True, True))
                self.given.append(sentence.give(start, stop, target, "term"))
                sentence.settled_words.update(self.all[-1].names)
        self.all += [
            Constraint(start, stop, target, False, bool(inflected))
            for start, stop, target, inflected in self._find(termbase.rejected)
            if not any(c.start <= start and stop <= c.stop for c in self.given)
        ]

    def broken_by(self, words: Sequence[Word]) -> list[Constraint]:
        return [constraint for constraint in self.all if not self._obeys(constraint, words)]

    def not_verbatim_in(self, source: str) -> Bools:
        """Return which words are in verbatim spans that a tokenized source has not, exactly so."""
        differs = np.zeros(len(self._sentence), np.bool_)
        for start, stop in self._verbatim:
            text = as_written(excerpt(self._sentence.text, start, stop - 1))
            differs[start:stop] = text not in as_written(source)
        return differs

    def allowed(self, fragments: Fragments) -> Bools:
        """Return which fragments may be used. One may not have only part of a required span."""
        allowed = np.ones(fragments.size, np.bool_)
        for span in self._verbatim:
            allowed &= fragments.words_within(*span) == 0
        for constraint in self.all:
            inside = fragments.words_within(constraint.start, constraint.stop)
            is_whole = inside == constraint.stop - constraint.start
            allowed &= is_whole | (inside == 0) | (not constraint.is_required)
            for row in np.flatnonzero(is_whole & allowed):
                words = self._sentence.words_of(
                    fragments, np.arange(*fragments.first[row : row + 2])
                )
                allowed[row] = self._obeys(constraint, words) and not self._drops(constraint, words)
        return allowed

    def _is_free(self, start: int, stop: int) -> bool:
        return all(stop <= other.start or other.stop <= start for other in self.given)

    def _find(self, finder: TermFinder[str]) -> Iterator[Found[str]]:
        """Yield the terms in the sentence. A form counts if the examples translate it alike."""
        base, tokens = self._sentence.base, tokens_of(self._sentence.text)
        for found in finder.find(self._sentence.text, extends):
            forms = zip(tokens[found.start :], tokens_of(found.inflected or ""), strict=False)
            if not found.inflected or all(_are_translated_alike(base, *pair) for pair in forms):
                yield found

    def _obeys(self, constraint: Constraint, words: Sequence[Word]) -> bool:
        """Return whether the words that translate a constraint's span are as it says.

        A rejected translation may be part of a longer one, as "station" is of "train station".
        """
        windows = list(self._windows(constraint, words))
        if constraint.is_required:
            return bool(windows)
        linked = [j for j, w in enumerate(words) if constraint.start <= w.link < constraint.stop]
        content = {j for j in linked if _has_content_word([words[j].text], self._folding)}
        return all(content - set(window) for window in windows)

    def _drops(self, constraint: Constraint, words: Sequence[Word]) -> bool:
        """Return whether some words avoid a rejected term only by leaving its source out."""
        source = tokens_of(self._sentence.text)[constraint.start : constraint.stop]
        folding = Folding.by_side(self._sentence.base.settings)[0]
        linked = (w.text for w in words if constraint.start <= w.link < constraint.stop)
        return (
            not constraint.is_required
            and _has_content_word(source, folding)
            and not _has_content_word(linked, self._folding)
        )

    def _windows(self, constraint: Constraint, words: Sequence[Word]) -> Iterator[range]:
        """Yield the runs of words that spell a constraint's target, in fragments of its span."""
        folding, target = self._folding, " ".join(tokens_of(constraint.target))
        key, longest = spaced_key(target, folding), target.count(" ") + 1 + _EXTRA_TOKENS
        for start in range(len(words)):
            for stop in range(start + 1, min(start + longest, len(words)) + 1):
                if not constraint.covers(words[stop - 1]):
                    break
                phrase = " ".join(word.text for word in words[start:stop])
                if constraint.is_required and not all(name in phrase for name in constraint.names):
                    continue
                if spaced_key(phrase, folding) == key or (
                    constraint.may_inflect and extends(folding.fold(phrase), folding.fold(target))
                ):
                    yield range(start, stop)


def _has_content_word(words: Iterable[str], folding: Folding) -> bool:
    return any(
        any(map(str.isalnum, word)) and not is_function_word(folding.fold(word), folding.language)
        for word in words
    )


def _are_translated_alike(base: ExampleBase, word: str, other: str) -> bool:
    """Return whether two source words have like translations, or one of them has none."""
    first, second = _translations(base, word), _translations(base, other)
    return not (first and second) or any(are_alike(a, b) for a in first for b in second)


def _translations(base: ExampleBase, word: str) -> set[str]:
    source = base.source
    hashes = hash_words([word], base.settings, 0)[0]
    low, high = find_phrase(source.columns.words, source.suffixes, hashes)
    places = source.suffixes[low : high : (high - low) // _SAMPLE + 1]
    places = places[source.columns.high[places] != UNLINKED]
    linked = base.target.first[source.sentence[places]] + source.columns.high[places]
    return {base.target_word(place)[0] for place in linked.tolist()}
