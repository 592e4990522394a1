"""The tokenizer of one side of a workspace or a saved model, with any models of the user's."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from phrasemill.settings import Settings
from phrasemill.text.custom.models import TokenizerModels
from phrasemill.text.names.spans import Name, pack_names
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import Tokenize, tokenizer

if TYPE_CHECKING:
    from phrasemill.text.custom.custom_tokenizer import CustomTokenizer

_CACHED = 4  # Both sides of two workspaces. Each takes some 60 MB.


class SideTokenizer:
    """Tokenizes the text of one language as the settings say. Making one costs nothing."""

    def __init__(self, settings: Settings, models: TokenizerModels, side: int) -> None:
        self._settings, self._language = settings, settings.pair[side]
        segmenter, self._ner = models.of_side(side)
        self._segmenter = b"" if settings.tokenized else segmenter

    def __call__(self, sentence: str) -> str:
        return self.tokenize_all([sentence])[0]

    def tokenize_all(self, sentences: Sequence[str]) -> list[str]:
        """Tokenize sentences, which with a model is much quicker than one by one."""
        if self._is_built_in:
            return list(map(self._built_in(), sentences))
        return self._custom.tokenize(sentences)[0]

    def for_storing(self, sentences: Sequence[str]) -> tuple[list[str], list[str] | None]:
        """Return sentences tokenized and, if there is a tagger, each one's packed names.

        The limit on tokens was checked by the built-in rules. A sentence that a model takes over
        that limit keeps their tokens.
        """
        if self._is_built_in:
            return (tokenized := self.tokenize_all(sentences)), self.names_in(tokenized)
        tokenized, names = self._custom.tokenize(sentences)
        for k, sentence in enumerate(tokenized):
            if token_count(sentence) > self._settings.max_tokens:
                tokenized[k], names[k] = self._built_in()(sentences[k]), []
        return tokenized, self._packed(names)

    def names_in(self, tokenized: Sequence[str]) -> list[str] | None:
        """Return the packed names of sentences whose tokens stay, if there is a tagger."""
        return self._packed(self._custom.names_in(tokenized)) if self._ner else None

    def _packed(self, names: list[list[Name]]) -> list[str] | None:
        return list(map(pack_names, names)) if self._ner else None

    def _built_in(self) -> Tokenize:
        settings = self._settings
        return tokenizer(self._language, settings.tokenizer, tokenized=settings.tokenized)

    @property
    def _is_built_in(self) -> bool:
        return self._settings.tokenized or not (self._segmenter or self._ner)

    @property
    def _custom(self) -> "CustomTokenizer":
        return _load(self._language, self._settings.tokenizer, self._segmenter, self._ner)


@lru_cache(_CACHED)
def _load(language: str, version: int, segmenter: bytes, ner: bytes) -> "CustomTokenizer":
    from phrasemill.text.custom.custom_tokenizer import CustomTokenizer  # Loads Numba.

    return CustomTokenizer(language, version, segmenter, ner)
