"""A dictionary in a trie, which finds a word whatever suffixes it has (Mi et al., formula 4)."""

from collections import Counter, defaultdict
from functools import lru_cache

import marisa_trie
import numpy as np
from rapidfuzz.distance import Levenshtein

from phrasemill.numeric.arrays import Ints
from phrasemill.text.dictionary import Dictionary
from phrasemill.text.normalization import is_syllable
from phrasemill.text.sentences import folded

# A shorter stem would match words that only happen to start with it.
SHORTEST_STEM = 3
# A stem this long may also differ by one letter, as a suffix changes Uyghur's last vowel.
SHORTEST_ALTERED_STEM = 5
# A longer entry explains its term, and no one word of it is the translation.
_MOST_WORDS = 3
_WORDS_REMEMBERED = 1 << 16


class DictionaryTrie:
    def __init__(self, book: Dictionary) -> None:
        sides = [folded(side).split(" ") for side in (*book.terms, *book.translations)]
        frequency = Counter(word for words in sides for word in words)
        heads = [min(w, key=frequency.__getitem__) if len(w) <= _MOST_WORDS else "" for w in sides]
        self._trie = marisa_trie.Trie(heads)
        self._translations: dict[int, set[int]] = defaultdict(set)
        for one, other in zip(heads, heads[len(book.terms) :], strict=False):
            if one and other:
                self._translations[self._trie[one]].add(self._trie[other])
                self._translations[self._trie[other]].add(self._trie[one])
        self.stems = lru_cache(_WORDS_REMEMBERED)(self._stems)

    @classmethod
    def of(cls, book: Dictionary) -> "DictionaryTrie | None":
        return cls(book) if book.terms else None

    def translated(self, sources: list[str], targets: list[str]) -> Ints:
        """`s * len(targets) + t`, sorted, for the words that are forms of an entry's two sides."""
        forms = defaultdict(list)
        for t, word in enumerate(targets):
            for stem in self.stems(word):
                forms[stem].append(t)
        found = [
            s * len(targets) + t
            for s, word in enumerate(sources)
            for stem in self.stems(word)
            for translation in self._translations.get(stem, ())
            for t in forms.get(translation, ())
        ]
        return np.unique(np.array(found, np.int64))

    def _stems(self, word: str) -> set[int]:
        """The word itself, and those from which it differs by suffixes and at most one letter."""
        trie, least = self._trie, 2 if is_syllable(ord(word[0])) else SHORTEST_STEM
        found = {key for key in trie.prefixes(word) if key == word or len(key) >= least}
        if word not in found and len(word) >= SHORTEST_ALTERED_STEM:
            found.update(
                key
                for key in trie.iterkeys(word[:SHORTEST_STEM])
                if SHORTEST_ALTERED_STEM <= len(key) <= len(word)
                and any(
                    Levenshtein.distance(key, word[: len(key) + more], score_cutoff=1) <= 1
                    for more in (-1, 0, 1)
                )
            )
        return {trie[key] for key in found}
