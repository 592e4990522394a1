"""Tokens as the aligner reads them: code points, without the differences that change no word."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from phrasemill.numeric.arrays import Array
from phrasemill.numeric.kernels import kernel
from phrasemill.settings import TOKENIZER_VERSION
from phrasemill.text.folding import IGNORED_MARKS, casefold_but_sharp_s
from phrasemill.text.sentences import JOINER, TO_ASCII
from phrasemill.text.tokens import Tokens

_HAN_FROM, _HAN_TO = 0x3400, 0xA000  # The unified ideographs, with their first extension.
_PLANE_SIZE, _RARE_HAN = 0x10000, 0x20000
_SYLLABIC_FROM, _SYLLABIC_TO = 0x3040, 0xE000  # Kana, Han and Hangul.
_VARIANTS = {"ı": "i", "ک": "ك", "ی": "ي", "ş": "ș", "ţ": "ț", "״": '"'}
_VARIANTS |= dict.fromkeys("ʼʻ‘׳", "'")
# A mark that starts a token stays, so that no token becomes empty.
_IGNORED_MARK = re.compile(f"[{IGNORED_MARKS}](?<=[^ {JOINER}\n].)")


def normalized_tokens(sentences: Sequence[str], version: int = TOKENIZER_VERSION) -> Tokens:
    """Index tokenized sentences as code points, folded and with Han characters simplified.

    The folding is the same for every language, so that it also fits a dictionary whose terms may be
    in either. So it merges a few words that the table keeps apart, such as Turkish kır and kir.
    """
    joined = "\n".join([*sentences, ""])
    joined = joined.casefold() if version == 1 else _merge_variants(joined)
    return Tokens.from_text(_code_points(joined))


def normalized_text(text: str) -> str:
    """Return any text in the same form, as a string."""
    merged = _merge_variants(text)
    return merged if merged.isascii() else _code_points(merged).tobytes().decode("utf-32-le")


def simplified_words(words: Sequence[str]) -> list[str]:
    """Return folded words with their Han characters simplified, as frequency lists have them."""
    joined = "\n".join([*words, ""])
    return _code_points(joined).tobytes().decode("utf-32-le").split("\n")[:-1]


def _code_points(joined: str) -> Array:
    """Return text as code points, with full-width forms as ASCII and Han characters simplified."""
    points = np.frombuffer(joined.encode("utf-32-le"), np.uint32)
    text = _folding_table().take(points, mode="clip")
    text = np.where(points < _PLANE_SIZE, text, points)
    if len(han := np.flatnonzero((text >= _HAN_FROM) & (text < _HAN_TO))):
        text[han] = _simplifying_table()[text[han]]
    return text


def _merge_variants(text: str) -> str:
    """Fold the case of tokenized text, and merge the letters that any language takes for one."""
    text = casefold_but_sharp_s(text.replace("İ", "i").replace("ẞ", "ß"))
    if text.isascii():
        return text
    for variant, letter in _VARIANTS.items():
        text = text.replace(variant, letter)
    return _IGNORED_MARK.sub("", text) if any(mark in text for mark in IGNORED_MARKS) else text


@kernel
def is_han(letter: int) -> bool:
    return _HAN_FROM <= letter < _HAN_TO or letter >= _RARE_HAN


@kernel
def is_syllable(letter: int) -> bool:
    """Return whether a code point is kana, Han or Hangul, which write a syllable or more."""
    return _SYLLABIC_FROM <= letter < _SYLLABIC_TO or letter >= _RARE_HAN


@cache
def _folding_table() -> Array:
    """Return a table from code point to what `fold_text` makes of it, case aside."""
    table = np.arange(_PLANE_SIZE, dtype=np.uint32)
    table[list(TO_ASCII)] = list(TO_ASCII.values())
    return table


@cache
def _simplifying_table() -> Array:
    """Return a table from code point to its simplified form.

    Characters are converted one at a time, so that a word is the same in any context.
    """
    import opencc

    table = np.arange(_HAN_TO, dtype=np.uint32)
    lines = "\n".join(map(chr, range(_HAN_FROM, _HAN_TO)))
    simple = np.array([ord(line[0]) for line in opencc.OpenCC("tw2s").convert(lines).split("\n")])
    table[_HAN_FROM:] = np.where(simple < _HAN_TO, simple, table[_HAN_FROM:])
    return table[table]  # 麼 is simplified to 么, which Taiwan uses for another character.
