"""The translation of one sentence: as it is stored, by repairing a near match, or by a decoder."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from phrasemill.matching.similarity import similarity
from phrasemill.numeric.arrays import Bools, Doubles, offsets
from phrasemill.settings import TranslationMethod
from phrasemill.text.folding import Folding
from phrasemill.text.sentences import tokens_of
from phrasemill_translator.bleu import bleu_statistics
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.retrieval import examples_with_source, retrieve
from phrasemill_translator.examples.sides import Columns, hash_words
from phrasemill_translator.phrases import repair
from phrasemill_translator.phrases.decoder import PhraseDecoder
from phrasemill_translator.search.fragments import Given, NBest
from phrasemill_translator.text.checks import is_well_formed, keeps_order
from phrasemill_translator.text.constraints import Constraints, Termbase
from phrasemill_translator.text.sentence import Sentence, Word
from phrasemill_translator.trees.decoder import TreeDecoder

# A match is repaired from this share of its tokens up, or where it differs by one word of at least
# so many. Further off, the decoder does better by itself.
REPAIR_SIMILARITY, REPAIR_LENGTH = 0.85, 4
_MAX_STORED = 50  # The newest pairs with the same source that are looked at.
_MAX_ROUNDS = 8  # Of decoding again, each time without some fragments that broke a constraint.
_TRIED_FOR_FORM, _TUNING_LIST = 50, 50  # The lengths of n-best lists.
_COMPARED = 3  # The neighbours among which the most similar is found.

Method = Literal["stored", "repaired", "phrases", "trees", "copied"]
Decoder = PhraseDecoder | TreeDecoder


class Result(NamedTuple):
    method: Method
    translations: list[list[Word]]  # The best first.
    similarity: float
    unknown: list[str]


class SentenceTranslator:
    """Translates one sentence, by `trees` if it has a parse and otherwise by `phrases`."""

    def __init__(
        self, sentence: Sentence, termbase: Termbase, weights: Mapping[TranslationMethod, Doubles]
    ) -> None:
        self._sentence, self._base, self._weights = sentence, sentence.base, weights
        self._constraints = Constraints(sentence, termbase)
        self._retrieved = retrieve(self._base.source, sentence.words)
        self._stored = newest_stored(self._base, sentence.columns)

    def translate(self, count: int) -> Result:
        """Return up to so many different translations."""
        method, best = self.from_match()
        translations = [best] if best else []
        if len(translations) < count:
            decoder, found = self._decoder, self.decode(count)
            decoded = [self._words(decoder, found, rank) for rank in range(len(found.features))]
            if not (translations or self._is_well_formed(decoded[0])):
                decoded[0] = self._best_formed()
            translations = translations or decoded[:1]
            spelling = [word.text.lower() for word in translations[0]]
            translations += [
                words
                for words in decoded
                if words and [word.text.lower() for word in words] != spelling
                if keeps_order(words) and not self._constraints.broken_by(words)
            ]
        if not translations[0]:  # Each of its words is one that is mostly left out.
            return self.copy()
        return Result(method, translations[:count], self._similarity(), self._unknown())

    def copy(self) -> Result:
        return Result("copied", [self._sentence.copied_words()], self._similarity(), [])

    def decode(self, count: int) -> NBest:
        """Return the decoder's best translations. The first obeys the constraints, if any can."""
        decoder, banned = self._decoder, np.zeros(self._decoder.fragments.size, np.bool_)
        for rounds in range(1, _MAX_ROUNDS + 2):
            found = decoder.decode(self._allowed(decoder, banned), count)
            words = self._words(decoder, found, 0) if self._constraints.all else []
            if not (broken := self._constraints.broken_by(words)):
                break
            used = decoder.fragments.first.searchsorted(found.of(0), "right") - 1
            for constraint in broken:
                overlaps = decoder.fragments.words_within(constraint.start, constraint.stop) > 0
                is_last = rounds == _MAX_ROUNDS
                banned |= overlaps & (is_last | np.isin(np.arange(len(banned)), used))
        return found

    def tuning_rows(self, reference: str) -> Doubles:
        """Return the best translations' features and statistics, or none for a stored sentence."""
        if self._stored:
            return np.empty((0, 0))
        found, words = self.decode(_TUNING_LIST), hash_words([reference], self._base.settings, 1)[0]
        return np.hstack([found.features, bleu_statistics(found.words, found.bounds, words)])

    def stored_words(self, pair: int) -> list[Word] | None:
        """Return a stored translation of the sentence, or None if it breaks a constraint."""
        words = self._whole_target(pair)
        return None if self._constraints.broken_by(words) else words

    def from_match(self) -> tuple[Method, list[Word] | None]:
        """Return the newest stored translation or a repaired one, or else the decoder's name."""
        if (pair := self._near_match()) is not None:
            columns, given = self._sentence.columns, self._constraints.given
            suspect = self._constraints.not_verbatim_in(self._base.text(pair, 0))
            for _ in range(2):
                frame = repair.make_frame(self._base, columns, pair, suspect, given)
                if not frame:
                    break
                is_stored = not suspect.any() and frame.is_unchanged(len(self._sentence))
                words = self._whole_target(pair) if is_stored else self._repair(frame)
                if not (is_stored or (words and self._is_well_formed(words))):
                    break
                if not (broken := self._constraints.broken_by(words)):
                    return "stored" if is_stored else "repaired", words
                for constraint in broken:
                    suspect[constraint.start : constraint.stop] = True
        return "trees" if self._sentence.is_parsed else "phrases", None

    @cached_property
    def _decoder(self) -> Decoder:
        if not self._sentence.is_parsed:
            return self._phrase_decoder
        weights, columns = self._weights[TranslationMethod.TREES], self._sentence.columns
        return TreeDecoder(self._base, columns, self._retrieved, self._given(), weights)

    @cached_property
    def _phrase_decoder(self) -> PhraseDecoder:
        weights, columns = self._weights[TranslationMethod.PHRASES], self._sentence.columns
        return PhraseDecoder(self._base, columns, self._retrieved, self._given(), weights)

    def _given(self) -> list[Given]:
        """Return what the constraints require, and then a copy of each word."""
        copies = (self._sentence.copy(k, k + 1) for k in range(len(self._sentence)))
        return [*self._constraints.given, *copies]

    def _allowed(self, decoder: Decoder, banned: Bools) -> Bools:
        """Return the fragments to search. A word is copied only if nothing else translates it."""
        length, fragments = len(self._sentence), decoder.fragments
        allowed = self._constraints.allowed(fragments) & ~banned
        allowed[decoder.extracted : -length], allowed[-length:] = True, False
        is_covered = fragments.has_single_word(length, allowed)
        for given in self._constraints.given:
            is_covered[given.start : given.stop] = True
        allowed[-length:] = ~is_covered
        return allowed

    def _near_match(self) -> int | None:
        """Return the most similar pair, if it is near enough. Of equals, it is the newest."""
        if self._stored:
            same = (
                pair for pair in self._stored if self._base.text(pair, 0) == self._sentence.text
            )
            return int(next(same, self._stored[0]))
        pairs, shares = self._retrieved.neighbours, self._retrieved.similarity
        if not len(pairs):
            return None
        best = np.lexsort((pairs, shares))[-1]
        length = max(len(self._sentence), REPAIR_LENGTH)
        return (
            int(pairs[best])
            if shares[best] + 1e-6 >= min(REPAIR_SIMILARITY, 1 - 1 / length)
            else None
        )

    def _whole_target(self, pair: int) -> list[Word]:
        length = len(self._base.target.sentence_columns(pair).words)
        moved = np.arange(len(self._sentence))
        fragments = repair.kept_fragments(self._base, pair, [np.arange(length)], moved)
        return _settled(self._sentence.words_of(fragments, np.arange(length)), [True] * length)

    def _repair(self, frame: repair.Frame) -> list[Word]:
        decoder = self._phrase_decoder
        allowed = self._allowed(decoder, np.zeros(decoder.fragments.size, np.bool_))
        fragments, indexes, kept = repair.fill(self._base, frame, decoder, allowed)
        return _settled(self._sentence.words_of(fragments, indexes), (indexes < kept).tolist())

    def _is_well_formed(self, words: list[Word]) -> bool:
        return is_well_formed(words, tokens_of(self._sentence.text))

    def _best_formed(self) -> list[Word]:
        """Return the best translation that is well formed, or at least has placeholders in order.

        If the n-best list has none, the sentence is translated with no reordering.
        """
        found, in_order = self.decode(_TRIED_FOR_FORM), None
        for words in (self._words(self._decoder, found, k) for k in range(len(found.features))):
            if keeps_order(words) and not self._constraints.broken_by(words):
                if self._is_well_formed(words):
                    return words
                in_order = in_order or words
        if in_order is not None:
            return in_order
        decoder = self._phrase_decoder
        before = offsets(self._sentence.columns.literals < 0)
        has_several = before[decoder.options.stop] - before[decoder.options.start] > 1
        rows = np.flatnonzero(self._allowed(decoder, has_several))
        found = decoder.search(decoder.options, rows, len(self._sentence), 0, 1)
        return self._words(decoder, found, 0)

    def _words(self, decoder: Decoder, found: NBest, rank: int) -> list[Word]:
        return self._sentence.words_of(decoder.fragments, found.of(rank))

    def _similarity(self) -> float:
        folding = Folding.by_side(self._base.settings)[0]
        pairs = [*self._stored, *self._retrieved.neighbours[:_COMPARED].tolist()]
        texts = (self._base.text(pair, 0) for pair in pairs)
        return max((similarity(self._sentence.text, text, folding) for text in texts), default=0)

    def _unknown(self) -> list[str]:
        known = set(self._retrieved.phrases.start.tolist())
        known.update(k for given in self._constraints.given for k in range(given.start, given.stop))
        tokens = enumerate(tokens_of(self._sentence.text))
        is_literal = self._sentence.columns.literals != 0
        return [t for k, t in tokens if k not in known and t[0].isalpha() and not is_literal[k]]


def newest_stored(base: ExampleBase, sentence: Columns) -> list[int]:
    """Return the newest pairs whose source is a sentence, the newest first."""
    pairs: list[int] = examples_with_source(base.source, sentence)[:_MAX_STORED].tolist()
    return pairs


def _settled(words: list[Word], is_kept: list[bool]) -> list[Word]:
    """Return the words, with the case of those that are kept as their example has it."""
    return [
        w._replace(is_settled=True) if kept else w for w, kept in zip(words, is_kept, strict=True)
    ]
