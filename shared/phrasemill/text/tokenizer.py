"""The tokenizer. See `phrasemill.text.sentences` for the form of its result."""

import re
import unicodedata
from collections.abc import Callable, Container
from functools import cache
from itertools import groupby

import regex

from phrasemill.languages import base_language
from phrasemill.settings import TOKENIZER_VERSION, Settings
from phrasemill.text.segmentation.segmenters import (
    SEGMENTERS,
    Segment,
    load_segmenter,
    segmenter_for,
)
from phrasemill.text.sentences import JOINER
from phrasemill.text.token_patterns import token_pattern

Tokenize = Callable[[str], str]

# Written without spaces, and with no segmenter here: split into characters or syllables.
UNSEGMENTED = frozenset({"my"})

# Controls, and the zero-width space that marks word ends in scripts without spaces.
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u200b]+")
# A terminal's colours, the soft hyphen, direction marks, the word joiner and a byte-order mark.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\xad\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_SHORT_TEXT = 1000
_MANY_MARKS = regex.compile(r"\p{M}{100,}")


def tidy(text: str) -> str:
    """Compose raw text's accents, drop its invisible marks, and put single spaces between words."""
    text = _INVISIBLE.sub("", text)
    if len(text) > _SHORT_TEXT:
        text = _MANY_MARKS.sub(_in_canonical_order, text)
    return _SPACE.sub(" ", unicodedata.normalize("NFC", text)).strip()


def _in_canonical_order(marks: regex.Match[str]) -> str:
    """Sort combining marks as normalization would, which takes it quadratic time."""
    parts = (part for mark in marks[0] for part in unicodedata.normalize("NFD", mark))
    runs = groupby(parts, lambda part: unicodedata.combining(part) > 0)
    return "".join(part for _, run in runs for part in sorted(run, key=unicodedata.combining))


def clean_text(text: str, *, tokenized: bool) -> str:
    """Return the text as a workspace stores it, and so as look-ups and verdicts must match it."""
    return split_at_spaces(text) if tokenized else tidy(text)


def split_at_spaces(text: str) -> str:
    """Normalize the spaces of text that is already tokenized, and change nothing else.

    Only runs of U+0020 separate tokens. A tab or line end counts as a space, since no output could
    hold one inside a token.
    """
    text = text.replace("\t", " ").replace("\n", " ").replace("\r", " ")
    return " ".join(filter(None, text.split(" "))) if "  " in text else text.strip(" ")


@cache
def tokenizer(
    language: str, version: int = TOKENIZER_VERSION, *, tokenized: bool = False
) -> Tokenize:
    """Return a function that tokenizes a sentence of this language."""
    if tokenized:
        return split_at_spaces
    base = base_language(language)
    tokenize = pattern_tokenizer(base, version)
    if not segmenter_for(base, version):
        return tokenize
    return with_segmenter(tokenize, base, load_segmenter(base))


def pattern_tokenizer(language: str, version: int) -> Tokenize:
    """Return the tokenizer's first step, which leaves whole what a segmenter is to split."""
    find_tokens = token_pattern(language, version).findall
    # Spaces are matched as tokens, and then replace the joiners on both sides.
    return lambda text: JOINER.join(find_tokens(tidy(text))).replace(f"{JOINER} {JOINER}", " ")


def with_segmenter(tokenize: Tokenize, language: str, segment: Segment) -> Tokenize:
    """Return a function that tokenizes, and then segments each run of the language's letters."""
    unspaced = regex.compile(f"{SEGMENTERS[language].letters}{{2,}}", regex.V1)
    return lambda text: unspaced.sub(lambda match: JOINER.join(segment(match[0])), tokenize(text))


def check_segmenters(settings: Settings, trained_sides: Container[int] = ()) -> list[str]:
    """Fail now if a segmenter is not installed. Return warnings for languages that have none.

    The `trained_sides` have segmenters of the user's own.
    """
    languages = [] if settings.tokenized else list(map(base_language, settings.pair))
    for language in (set(languages) & set(SEGMENTERS)) - {"zh"}:
        tokenizer(language)
    return [
        f"There is no word segmenter for {language}, so it is split into characters. "
        "For better phrases, give it one from `phrasemill train segmenter`."
        for side, language in enumerate(languages)
        if language in UNSEGMENTED and side not in trained_sides
    ]
