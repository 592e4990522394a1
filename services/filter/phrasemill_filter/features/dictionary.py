"""A dictionary in a trie, which finds a word whatever suffixes it has (Mi et al., formula 4)."""

from collections import Counter, defaultdict
from functools import lru_cache

import marisa_trie
import numpy as np
from rapidfuzz.distance import Levenshtein

from phrasemill.numeric.arrays import Ints
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import is_syllable
from phrasemill.text.sentences import fold_text

# A shorter stem would match words that only happen to start with it.
MIN_STEM = 3
# A stem this long may also differ by one letter, as a suffix changes Uyghur's last vowel.
MIN_ALTERED_STEM = 5
# A longer entry explains its term, and no one word of it is the translation.
_MAX_WORDS = 3
_CACHE_SIZE = 1 << 16


class DictionaryTrie:
    """A dictionary's entries, each side reduced to its rarest word, in both directions."""

    def __init__(self, dictionary: Dictionary) -> None:
        sides = [fold_text(side).split(" ") for side in dictionary.terms + dictionary.translations]
        frequency = Counter(word for words in sides for word in words)
        heads = [min(w, key=frequency.__getitem__) if len(w) <= _MAX_WORDS else "" for w in sides]
        self._trie = marisa_trie.Trie(heads)
        self._translations: dict[int, set[int]] = defaultdict(set)
        for term, translation in zip(heads, heads[len(dictionary.terms) :], strict=False):
            if term and translation:
                self._translations[self._trie[term]].add(self._trie[translation])
                self._translations[self._trie[translation]].add(self._trie[term])
        self.stems = lru_cache(_CACHE_SIZE)(self._stems)

    @classmethod
    def of(cls, dictionary: Dictionary) -> "DictionaryTrie | None":
        """Return the trie of a dictionary, or None if the dictionary is empty."""
        return cls(dictionary) if dictionary.terms else None

    def matching_pairs(self, sources: list[str], targets: list[str]) -> Ints:
        """Return the pairs of words that are forms of an entry's two sides.

        Each is given as `s * len(targets) + t`, and they are sorted.
        """
        forms = defaultdict(list)
        for t, word in enumerate(targets):
            for stem in self.stems(word):
                forms[stem].append(t)
        pairs = [
            s * len(targets) + t
            for s, word in enumerate(sources)
            for stem in self.stems(word)
            for translation in self._translations.get(stem, ())
            for t in forms.get(translation, ())
        ]
        return np.unique(np.array(pairs, np.int64))

    def _stems(self, word: str) -> set[int]:
        """Return the ids of the keys that the word is, or extends by suffixes.

        A long stem may also differ from the word by one letter.
        """
        trie = self._trie
        min_length = 2 if is_syllable(ord(word[0])) else MIN_STEM
        stems = {key for key in trie.prefixes(word) if key == word or len(key) >= min_length}
        if word not in stems and len(word) >= MIN_ALTERED_STEM:
            stems.update(
                key
                for key in trie.iterkeys(word[:MIN_STEM])
                if MIN_ALTERED_STEM <= len(key) <= len(word)
                and any(
                    Levenshtein.distance(key, word[: len(key) + extra], score_cutoff=1) <= 1
                    for extra in (-1, 0, 1)
                )
            )
        return {trie[key] for key in stems}
