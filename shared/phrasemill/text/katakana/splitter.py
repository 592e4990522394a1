"""Decides which runs of katakana are compounds, and where they split.

The paper uses a dictionary, then English text, and then the corpus's own frequencies. Our copy of
it ends before its method, so this is a reconstruction. As there, a dictionary's word is final. The
other evidence is weighed together, which is better than taking it in turn: a split is chosen if its
parts, as independent words, are likelier than the whole run. A word is likely if the corpus has it,
if the dictionary does, or if it sounds like a common English word. Links and English text make the
reading that they attest more likely still.

Scores are logarithms to base 10. The constants were chosen on runs from news and from software
documentation, and are level within a factor of 3.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from phrasemill.text.dictionary import Dictionary
from phrasemill.text.katakana.english import PhraseCounts, attested_split
from phrasemill.text.katakana.runs import MAX_RUN, MIN_PART, RUN, Parts, best_split
from phrasemill.text.katakana.sounds import SoundMatcher
from phrasemill.text.segmentation.segmenters import Segment

_RARE_SPELLING = 0.1  # The factor for each rare spelling in a match by sound.
_MIN_ENGLISH_SHARE = 5e-8  # Rarer words in the frequency list are mostly names and misspellings.
# A part's share of the corpus counts so many times. A whole run's counts little: compounds recur.
_PART_SHARE, _WHOLE_SHARE = 3, 3e-4
# A smaller corpus counts as this large. Or else any two of its words would outweigh all evidence.
_MIN_TOTAL = 100_000
_WHOLE_SOUND = 3  # The same for the share of the English words that a whole run sounds like.
# A part sounds like some English word by chance, by this factor for each letter under this length.
_SHORT_PART, _FULL_LENGTH = 0.3, 5
_LISTED_SHARE = 3e-6  # Of a part that the dictionary has.
_UNKNOWN_WORD, _UNKNOWN_LETTER = 1e-6, 0.3  # A new word's probability, and each letter's factor.
_UNKNOWN_PART = -7.0  # The score of a part that only Sudachi or a translation suggests.


class Basis(StrEnum):
    """The evidence that decided a run."""

    DICTIONARY = "dictionary"
    LINKS = "links"
    ENGLISH = "english"
    SUDACHI = "sudachi"
    FREQUENCY = "frequency"


# What a reading gains if this evidence suggests it.
_GAINS = {Basis.LINKS: 1.5, Basis.ENGLISH: 1.0, Basis.SUDACHI: 1.5}


class Evidence(NamedTuple):
    """Holds the counts, dictionary, links and English text by which runs of katakana are split."""

    counts: Counter[str]
    dictionary: Dictionary
    linked: Mapping[str, PhraseCounts]  # By run, the words that it is linked to, with neighbours.
    english: PhraseCounts
    sudachi: Segment | None


class Entry(NamedTuple):
    """A run's parts, of which a basic word has one, with its count and what decided it."""

    parts: Parts
    occurrences: int
    basis: Basis


def basic_lexicon(evidence: Evidence) -> list[Entry]:
    """Return an entry for each run of the corpus, the commonest first."""
    splitter = _Splitter(evidence)
    runs = sorted(evidence.counts.items(), key=lambda item: (-item[1], item[0]))
    splits = ((splitter.split(run), count) for run, count in runs if len(run) <= MAX_RUN)
    return [Entry(parts, count, basis) for (parts, basis), count in splits]


class _Splitter:
    def __init__(self, evidence: Evidence) -> None:
        import wordfreq  # Slow to import.

        self._evidence, self._total = evidence, max(evidence.counts.total(), _MIN_TOTAL)
        self._shares = {
            word: share
            for word, share in wordfreq.get_frequency_dict("en", "large").items()
            if share > _MIN_ENGLISH_SHARE and word.isascii() and word.isalpha()
        }
        texts = evidence.english, *evidence.linked.values()
        self._sounds = SoundMatcher([*self._shares, *(w for text in texts for w in text.words)])
        self._glosses: dict[str, list[str]] = defaultdict(list)
        for sides in zip(*evidence.dictionary[:2], strict=True):
            for term, gloss in (sides, sides[::-1]):
                if RUN.fullmatch(run := term.replace("・", "")):
                    self._glosses[run].append(gloss.lower())
        self.split, self._part_score = cache(self._split), cache(self._score_part)
        self._sounds_like, self._translate = cache(self._match_sounds), cache(self._translations)

    def _split(self, run: str) -> tuple[Parts, Basis]:
        """Return a run's parts, each of which is a basic word, and the evidence for them."""
        parts, basis = self._by_dictionary(run) or self._by_weight(run)
        if len(parts) > 1:
            parts = tuple(word for part in parts for word in self.split(part)[0])
        return parts, basis

    def _by_dictionary(self, run: str) -> tuple[Parts, Basis] | None:
        """Split a run as its translation is. Any other translation of one word leaves it whole."""
        if not (glosses := self._glosses.get(run)):
            return None
        if parts := attested_split(run, PhraseCounts(glosses), self._translate):
            return parts, Basis.DICTIONARY
        return ((run,), Basis.DICTIONARY) if any(map(str.isalnum, glosses)) else None

    def _by_weight(self, run: str) -> tuple[Parts, Basis]:
        """Return the likeliest reading: the whole run, its best split, or a suggested one."""
        share = _WHOLE_SHARE * self._share(run) + _WHOLE_SOUND * self._english_share(run)
        whole = math.log10(share + _UNKNOWN_WORD * _UNKNOWN_LETTER ** len(run))
        readings: list[tuple[float, Parts, Basis]] = [(whole, (run,), Basis.FREQUENCY)]
        if best := best_split(run, self._part_score):
            readings.append((*best, Basis.FREQUENCY))
        for parts, basis in self._suggestions(run):
            scores = [self._part_score(part) or _UNKNOWN_PART for part in parts]
            readings.append(
                ((sum(scores) if len(parts) > 1 else whole) + _GAINS[basis], parts, basis)
            )
        return max(readings, key=lambda reading: reading[0])[1:]

    def _suggestions(self, run: str) -> list[tuple[Parts, Basis]]:
        """Return the reading of the links or else of the English text, and any split by Sudachi."""
        evidence, suggestions = self._evidence, []
        texts = {Basis.LINKS: evidence.linked.get(run), Basis.ENGLISH: evidence.english}
        for basis, counts in texts.items():
            if counts and counts.words and (parts := attested_split(run, counts, self._translate)):
                suggestions.append((parts, basis))
                break
        parts = tuple(evidence.sudachi(run)) if evidence.sudachi else ()
        if len(parts) > 1 and min(map(len, parts)) >= MIN_PART:
            suggestions.append((parts, Basis.SUDACHI))
        return suggestions

    def _score_part(self, part: str) -> float | None:
        """Return the score of a part as a word, or None if nothing suggests that it is one."""
        by_sound = self._english_share(part) * _SHORT_PART ** max(_FULL_LENGTH - len(part), 0)
        share = _PART_SHARE * self._share(part) + by_sound + _LISTED_SHARE * (part in self._glosses)
        return math.log10(share) if share else None

    def _share(self, word: str) -> float:
        return self._evidence.counts[word] / self._total

    def _english_share(self, word: str) -> float:
        """Return the share of all English text that the words which sound like it have."""
        matches = self._sounds_like(word).items()
        return sum(self._shares.get(english, 0) * weight for english, weight in matches)

    def _match_sounds(self, word: str) -> dict[str, float]:
        return {english: _RARE_SPELLING**n for english, n in self._sounds.matches(word).items()}

    def _translations(self, word: str) -> dict[str, float]:
        """Return the English words that a word may stand for, and their plurals, with weights."""
        glosses = filter(str.isalpha, self._glosses.get(word, ()))
        weights = self._sounds_like(word) | dict.fromkeys(glosses, 1.0)
        return {f"{english}s": weight for english, weight in weights.items()} | weights
