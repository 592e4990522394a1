"""Classification of a corpus's words by whether a term may hold them, or start or end with them."""

import zlib
from collections import Counter
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import regex

from phrasemill.numeric.arrays import Array, Bools, Ints
from phrasemill.settings import Settings
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.folding import Folding
from phrasemill.text.normalization import simplified_words
from phrasemill.text.sentences import as_written, fold_text, tokens_of
from phrasemill.text.tokens import Tokens
from phrasemill.text.vocabulary import vocabulary
from phrasemill.text.word_frequency import COMMON_WORD, FUNCTION_WORD_SHARE, frequencies
from phrasemill_reducer.glossary.markup import in_markup

# In any language, the few words that join the parts of a term have this share of all text.
CONNECTOR_SHARE = 0.015
# A `COMMON_WORD` is a function word too, if it seldom comes before punctuation: under this share
# of what chance gives, where that is at least so many times. Such are "other" and "into".
SELDOM_LAST, MIN_EXPECTED = 0.25, 3
# With no list for the language, a function word is this frequent in the corpus, and this short.
FREQUENT_WORD, FREQUENT_COUNT, SHORT_WORD = 4e-3, 20, 3
# A list that has fewer of the corpus's tokens is of another language or script.
_MIN_COVERAGE = 0.3

_WORD = regex.compile(
    r"""[\p{L}\p{N}](?:[\p{L}\p{N}\p{M}\u200c\u200d'’.‐‑՚-՟-]|["·:,](?=\p{L}))*+"""
)
_ELIDED = regex.compile(r"\P{Hebrew}+'")  # Such as French l'. In Hebrew the mark changes a letter.
_TIBETAN = regex.compile(r"\p{Tibetan}")
# The case particles and determiners of Tibetan and Dzongkha.
_TIBETAN_PARTICLES = frozenset(
    {"གི", "ཀྱི", "གྱི", "ཡི", "གིས", "ཀྱིས", "གྱིས", "ལ", "ལུ", "ནས", "ལས", "སུ", "དུ", "ཏུ", "རུ"}
    | {"དང", "ནི", "ཏེ", "སྟེ", "ཡང", "འདི", "དེ", "ཚུ", "ཅིག", "ཞིག", "ཤིག"}
)
_LETTER = regex.compile(r"\p{L}")
_PAUSE = regex.compile(r"[\p{Terminal_Punctuation}\p{Pe}\p{Pf}]")
_CONNECTOR = regex.compile(r"[-‐‑·・/]|@-@|['’]\p{L}{1,2}")


class Role(IntEnum):
    """The part that a token can play in a term. Only a content word may start or end one."""

    CONTENT = 0
    CONNECTOR = 1  # Such as "of", a number or a hyphen: fine inside a term, but not at its ends.
    FUNCTION = 2  # Such as "was": inside a phrase, it makes that a clause.
    SYMBOL = 3
    MARKUP = 4


class TaggedTokens(NamedTuple):
    """The tokens of one side of a batch, each with its role."""

    tokens: Tokens
    role: Array
    word: Ints  # A hash of each token's folded text. It is never 0, which stands for no word.
    is_capital: Bools


class WordUsage:
    """Statistics of one language's words, from a sample of the corpus's tokenized sentences."""

    def __init__(
        self,
        settings: Settings,
        side: int,
        samples: Iterable[list[str]],
        models: TokenizerModels = NO_MODELS,
    ) -> None:
        self._tokenize, self._language = SideTokenizer(settings, models, side), settings.pair[side]
        self._folding = Folding.by_side(settings)[side]
        self._counts: Counter[str] = Counter()
        self._last: Counter[str] = Counter()  # Before punctuation, or at a sentence's end.
        for sentences in samples:
            words, word = vocabulary(sentences, self._fold)
            is_last = np.roll(np.array([bool(_PAUSE.match(w)) for w in words])[word], -1)
            is_text = ~in_markup(sentences)
            is_last &= np.roll(is_text, -1)
            is_last[Tokens.of(sentences).first[1:] - 1] = True
            for counter, mask in ((self._counts, is_text), (self._last, is_text & is_last)):
                counts = np.bincount(word[mask], minlength=len(words)).tolist()
                counter.update({w: n for w, n in zip(words, counts, strict=True) if _WORD.match(w)})
        self.tokens = max(self._counts.total(), 1)
        self._last_share = self._last.total() / self.tokens
        self._frequencies = frequencies(self._language)
        known = zip(self._counts.values(), self.frequencies_of(list(self._counts)), strict=True)
        if sum(count for count, share in known if share) < _MIN_COVERAGE * self.tokens:
            self._frequencies = {}

    @property
    def has_frequencies(self) -> bool:
        """Return whether there is a general frequency list that fits this side of the corpus."""
        return bool(self._frequencies)

    def words_of(self, phrase: str) -> list[str]:
        """Return a tokenized phrase's words, in the form that the other methods take."""
        return tokens_of(self._fold(phrase))

    def frequencies_of(self, words: list[str]) -> list[float]:
        """Return each word's share of all text in the language, or 0, by its simplified form."""
        plain = simplified_words(words)
        return [self._frequencies.get(word.rstrip("'"), 0.0) for word in plain]

    def tag(self, sentences: list[str]) -> TaggedTokens:
        """Give a role to each token of tokenized sentences."""
        tokens, (words, word) = Tokens.of(sentences), vocabulary(sentences, self._fold)
        shares = self.frequencies_of(words)
        role = np.array(list(map(self._role, words, shares)), np.uint8)[word]
        is_seldom_last = np.array(list(map(self.is_seldom_last, words)))
        is_function = (is_seldom_last & (np.array(shares) >= COMMON_WORD))[word]
        written = tokens_of(" ".join(sentences))
        is_capital = np.fromiter(map(str.istitle, written), np.bool_, len(written))
        is_name = is_capital & np.roll(is_capital, -1)  # As in "New York".
        is_name[tokens.first[1:] - 1] = False
        role[is_function & (role == Role.CONTENT) & ~is_name] = Role.FUNCTION
        role[in_markup(sentences)] = Role.MARKUP
        hashes = 1 + np.array([zlib.crc32(w.encode()) for w in words], np.int64)
        return TaggedTokens(tokens, role, hashes[word], is_capital)

    def is_term(self, text: str) -> bool:
        """Return whether raw or tokenized text has only content words, with connectors between."""
        role = self.tag([self._tokenize(as_written(text))]).role
        return bool(role[0] == role[-1] == Role.CONTENT and role.max() < Role.FUNCTION)

    def _fold(self, text: str) -> str:
        """Spell text as a frequency list does: in its language's letters, and case-folded."""
        return fold_text(self._folding.table_form(text))

    def _role(self, word: str, share: float) -> Role:
        """Return a word's role out of context, given its share of all text."""
        if not _WORD.fullmatch(word):
            return Role.CONNECTOR if _CONNECTOR.fullmatch(word) else Role.SYMBOL
        is_frequent = self._counts[word] >= max(FREQUENT_WORD * self.tokens, FREQUENT_COUNT)
        is_short = is_frequent and len(word) <= SHORT_WORD and not self._frequencies
        if _TIBETAN.match(word):  # A token is a syllable, so those of terms are short and frequent.
            is_short = word in _TIBETAN_PARTICLES
        if (
            share >= CONNECTOR_SHARE
            or is_short
            or _ELIDED.fullmatch(word)
            or not _LETTER.search(word)
        ):
            return Role.CONNECTOR
        return Role.FUNCTION if share >= FUNCTION_WORD_SHARE or "n't" in word else Role.CONTENT

    def is_seldom_last(self, word: str) -> bool:
        """Return whether a word ends a clause far less often than chance would have it."""
        expected = self._counts[word] * self._last_share
        return expected >= MIN_EXPECTED and self._last[word] < SELDOM_LAST * expected
