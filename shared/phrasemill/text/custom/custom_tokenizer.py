"""The tokenizer of a language for which a user has given a segmenter, a list or a tagger of names.

Each step only moves boundaries, and overrules those before it: the built-in or the trained
segmenter, the katakana lexicon, the joining of names, and the user's own words.
"""

from collections.abc import Sequence
from functools import cache

from phrasemill.languages import base_language
from phrasemill.text.custom.models import Segmentation
from phrasemill.text.custom.name_tokens import join_names, names_by_token
from phrasemill.text.custom.word_list import WordList
from phrasemill.text.katakana.lexicon import KatakanaLexicon
from phrasemill.text.katakana.runs import RUN
from phrasemill.text.names.recognizer import NameRecognizer
from phrasemill.text.names.spans import Name
from phrasemill.text.segmentation.boundaries import Boundaries
from phrasemill.text.segmentation.segmenters import load_segmenter
from phrasemill.text.segmentation.trained import TrainedSegmenter
from phrasemill.text.tagging.model import NER_FILE, SEGMENTER_FILE, TaggerModel
from phrasemill.text.tokenizer import Tokenize, pattern_tokenizer, tokenizer, with_segmenter


class CustomTokenizer:
    """Tokenizes many sentences at once, and finds their names. Threads may share it."""

    def __init__(self, language: str, version: int, segmenter: bytes, ner: bytes) -> None:
        self._language, self._version = base_language(language), version
        trained, katakana, words = Segmentation.from_bytes(segmenter)
        self._trained = self._recognizer = None
        if trained:
            self._trained = TrainedSegmenter(TaggerModel.from_bytes(SEGMENTER_FILE, trained))
        if ner:
            self._recognizer = NameRecognizer(TaggerModel.from_bytes(NER_FILE, ner))
        self._katakana = KatakanaLexicon(katakana) if katakana else None
        self._words = WordList(words) if words else None
        self._first_step = cache(self._load_first_step)  # Tokenized text does without it.

    def tokenize(self, sentences: Sequence[str]) -> tuple[list[str], list[list[Name]]]:
        """Return raw sentences tokenized, and the names among each one's tokens."""
        tokenized = list(map(self._first_step(), sentences))
        boundaries = Boundaries(self._trained.segment(tokenized) if self._trained else tokenized)
        if self._katakana:
            self._katakana.apply(boundaries)
        if any(names := self._names(boundaries)):
            join_names(boundaries, names)
        if self._words:
            self._words.apply(boundaries)
        return boundaries.tokenized(), names_by_token(boundaries, names) if any(names) else names

    def names_in(self, tokenized: Sequence[str]) -> list[list[Name]]:
        """Return the names in sentences whose tokens are not to change."""
        boundaries = Boundaries(tokenized)
        return names_by_token(boundaries, self._names(boundaries))

    def _names(self, boundaries: Boundaries) -> list[list[Name]]:
        if self._recognizer:
            return self._recognizer.find(boundaries.sentences)
        return [[] for _ in boundaries.sentences]

    def _load_first_step(self) -> Tokenize:
        by_pattern = pattern_tokenizer(self._language, self._version)
        if self._trained:
            return by_pattern
        if not self._katakana:
            return tokenizer(self._language, self._version)
        sudachi = cache(lambda: load_segmenter("ja"))  # Words of katakana alone do not need it.
        return with_segmenter(
            by_pattern, "ja", lambda run: [run] if RUN.fullmatch(run) else sudachi()(run)
        )
