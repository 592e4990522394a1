"""Identification of the language of some texts, by their script and their commonest words."""

import re
from collections.abc import Sequence
from functools import cache

import langcodes
import regex

from phrasemill.languages import SIDES, UNKNOWN_PAIR, LanguagePair
from phrasemill.text.word_frequency import frequencies

# ISO 15924 codes that stand for a mixture or a variant, and the Unicode scripts in them.
_COMPOSITE_SCRIPTS = {"Hans": "Hani", "Hant": "Hani", "Jpan": "Hani Hira Kana", "Kore": "Hang Hani"}
_NOT_CHINESE = regex.compile(r"[\p{Hiragana}\p{Katakana}\p{Hangul}]")
_WORD = re.compile(r"\w+")

# A word is common in a language if it makes up this share of its text.
_COMMON_WORD_SHARE = 5e-4
# A column loses to one that has this many common words, and so many times its share of them.
_MIN_COMMON_WORDS, _SHARE_RATIO = 8, 2.5
_SAMPLE_TEXTS = 200

Texts = Sequence[str]


def script_of(language: str) -> str:
    """Return the ISO 15924 code of a language's usual script."""
    return langcodes.Language.get(language).maximize().script or "Latn"


@cache
def letter_pattern(language: str) -> regex.Pattern[str]:
    """Return a pattern that matches one letter of a language's script."""
    scripts = _COMPOSITE_SCRIPTS.get(script := script_of(language), script).split()
    try:
        return regex.compile("|".join(rf"\p{{sc={name}}}" for name in scripts))
    except regex.error:  # A script that Unicode does not have.
        return regex.compile(r"\p{L}")


def is_in_script(texts: Texts, language: str) -> bool:
    """Return whether at least half of the texts have a letter of the language's script."""

    def is_in_most(letters: regex.Pattern[str]) -> bool:
        return 2 * sum(bool(letters.search(text)) for text in texts) >= len(texts)

    if not texts or language in UNKNOWN_PAIR:
        return True
    is_chinese = script_of(language) in ("Hans", "Hant")
    return is_in_most(letter_pattern(language)) and not (is_chinese and is_in_most(_NOT_CHINESE))


def find_sides(columns: Sequence[Texts], pair: LanguagePair) -> tuple[int, int]:
    """Return the first two columns that fit the source and target languages, or else (0, 1)."""
    columns = [[text for text in texts[:_SAMPLE_TEXTS] if text.strip()] for texts in columns]
    fitting = [[k for k, texts in enumerate(columns) if is_in_script(texts, code)] for code in pair]
    choices = [(s, t) for s in fitting[0] for t in fitting[1] if s != t]
    if len(choices) > 1 and pair != UNKNOWN_PAIR:
        sources = _likeliest_columns(columns, fitting[0], pair.source)
        targets = _likeliest_columns(columns, fitting[1], pair.target)
        choices = [(s, t) for s in sources for t in targets if s != t] or choices
    return choices[0] if choices else (0, 1)


def script_mismatch(sources: Texts, targets: Texts, pair: LanguagePair) -> str | None:
    """Return a warning if either side is not in its language's script."""
    wrong = [k for k, texts in enumerate((sources, targets)) if not is_in_script(texts, pair[k])]
    if not wrong:
        return None
    if is_in_script(sources, pair.target) and is_in_script(targets, pair.source):
        return (
            f"by their scripts, the sides are the wrong way round for {pair}; reverse --pair, "
            "the columns (--columns 2,1) or the two files"
        )
    side = SIDES[wrong[0]]
    return f"the {side} is not in the usual script of {pair[wrong[0]]}; check it with `read`"


def _likeliest_columns(columns: Sequence[Texts], candidates: list[int], language: str) -> list[int]:
    """Return the candidates that no other clearly beats in its share of common words."""
    shares, counts = {}, {}
    for k in candidates:
        words = _WORD.findall(" ".join(columns[k]).casefold())
        counts[k] = sum(frequencies(language).get(word, 0) >= _COMMON_WORD_SHARE for word in words)
        shares[k] = counts[k] / max(len(words), 1)
    best = max((shares[k] for k in candidates if counts[k] >= _MIN_COMMON_WORDS), default=0)
    return [k for k in candidates if shares[k] * _SHARE_RATIO >= best]
