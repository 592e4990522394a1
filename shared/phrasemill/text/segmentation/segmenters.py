"""Word segmenters for the languages whose spaces do not mark all their words."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.text.segmentation import korean

Segment = Callable[[str], list[str]]

# Sudachi refuses more than 49,149 bytes, and normalizing can make a character six.
_MAX_JAPANESE = 2000
_JAPANESE_LETTERS = r"[[\p{Han}\p{Hiragana}\p{Katakana}ーｰﾞﾟ〆]&&\p{L}]"


class Segmenter(NamedTuple):
    """A language's word segmenter, which is loaded only when it is needed."""

    name: str  # The language's name, for messages.
    letters: str  # A character class for `regex`. Each run of them is segmented by itself.
    load: Callable[[str], Segment]
    since: int = 1  # The first version of the tokenizer that has it.


def _load_jieba(_: str) -> Segment:
    from phrasemill.text.segmentation.chinese import segment  # Loads a 30 MB dictionary.

    return segment


def _load_korean(_: str) -> Segment:
    return korean.segment


def _load_sudachi(_: str) -> Segment:
    """Load Sudachi with its shortest units, since a compound's parts are translated one by one."""
    import sudachipy

    dictionary, lock = sudachipy.Dictionary(dict="core"), threading.Lock()
    analyser = dictionary.tokenizer(mode="A")

    def segment(text: str) -> list[str]:
        parts = (text[k : k + _MAX_JAPANESE] for k in range(0, len(text), _MAX_JAPANESE))
        with lock:  # Sudachi fails if two threads use it at once.
            words = [word.surface() for part in parts for word in analyser.tokenize(part)]
        return list(filter(None, words))  # ㍿ is two words, of which the second has no text.

    return segment


def _load_icu(language: str) -> Segment:
    from icu4py.breakers import WordBreaker

    return lambda text: list(WordBreaker(text, language))


def _letters_of(script: str) -> str:
    """Return a character class of the script's letters and marks."""
    return rf"[\p{{{script}}}&&[\p{{L}}\p{{M}}]]"


SEGMENTERS = {
    "zh": Segmenter("Chinese", r"[\p{Han}&&\p{L}]", _load_jieba),
    "ja": Segmenter("Japanese", _JAPANESE_LETTERS, _load_sudachi),
    "ko": Segmenter("Korean", "[가-힣]", _load_korean, since=2),
    "th": Segmenter("Thai", _letters_of("Thai"), _load_icu),
    "km": Segmenter("Khmer", _letters_of("Khmer"), _load_icu),
    "lo": Segmenter("Lao", _letters_of("Lao"), _load_icu),
}


def segmenter_for(language: str, version: int) -> Segmenter | None:
    """Return the segmenter that a version of the tokenizer has for a language, if any."""
    segmenter = SEGMENTERS.get(language)
    return segmenter if segmenter and version >= segmenter.since else None


def load_segmenter(language: str) -> Segment:
    """Load a language's segmenter, or raise an error that names the extra to install.

    There is no fallback, or two workers of one workspace might tokenize differently.
    """
    name, _, load, _ = SEGMENTERS[language]
    try:
        return load(language)
    except ImportError as error:
        if language == "zh":
            raise
        raise PhrasemillError(
            f"{name} needs a word segmenter. Install it with: pip install 'phrasemill[{language}]' "
            "(or segment the text yourself, and add --tokenized)."
        ) from error
