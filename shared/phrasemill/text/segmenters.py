"""Word segmenters for the languages that are written without spaces."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from phrasemill.errors import PhrasemillError

Segment = Callable[[str], list[str]]

# Sudachi refuses more than 49,149 bytes, and normalizing can make a character six.
_MOST_JAPANESE = 2000


class Segmenter(NamedTuple):
    name: str  # The language's.
    letters: str  # A class of the `regex` module. Each run of them is segmented by itself.
    load: Callable[[str], Segment]


def _chinese(_: str) -> Segment:
    from phrasemill.text.chinese import segment  # Loads a 30 MB dictionary.

    return segment


def _japanese(_: str) -> Segment:
    """Sudachi's shortest units, since the parts of a compound are translated one by one."""
    import sudachipy

    dictionary, lock = sudachipy.Dictionary(dict="core"), threading.Lock()
    analyser = dictionary.tokenizer(mode="A")

    def segment(run: str) -> list[str]:
        parts = (run[k : k + _MOST_JAPANESE] for k in range(0, len(run), _MOST_JAPANESE))
        with lock:  # It fails if two threads are in it.
            words = [word.surface() for part in parts for word in analyser.tokenize(part)]
        return list(filter(None, words))  # ㍿ is two words, of which the second has no text.

    return segment


def _icu(language: str) -> Segment:
    from icu4py.breakers import WordBreaker

    return lambda run: list(WordBreaker(run, language))


def _words_of(script: str) -> str:
    return rf"[\p{{{script}}}&&[\p{{L}}\p{{M}}]]"


SEGMENTERS = {
    "zh": Segmenter("Chinese", r"[\p{Han}&&\p{L}]", _chinese),
    "ja": Segmenter("Japanese", r"[[\p{Han}\p{Hiragana}\p{Katakana}ーｰﾞﾟ〆]&&\p{L}]", _japanese),
    "th": Segmenter("Thai", _words_of("Thai"), _icu),
    "km": Segmenter("Khmer", _words_of("Khmer"), _icu),
    "lo": Segmenter("Lao", _words_of("Lao"), _icu),
}


def load_segmenter(language: str) -> Segment:
    """There is no fallback, or two workers of one workspace might cut differently."""
    name, _, load = SEGMENTERS[language]
    try:
        return load(language)
    except ImportError as error:
        if language == "zh":
            raise
        raise PhrasemillError(
            f"{name} needs a word segmenter. Install it with: pip install 'phrasemill[{language}]' "
            "(or segment the text yourself, and add --tokenized)."
        ) from error
