"""Tells which language some texts are in, by their script and their commonest words."""

import re
from collections.abc import Sequence
from functools import cache

import langcodes
import regex

from phrasemill.languages import SIDES, UNNAMED, LanguagePair
from phrasemill.text.word_frequency import frequencies

# ISO 15924 codes that stand for a mixture or a variant, and the Unicode scripts in them.
_MIXTURES = {"Hans": "Hani", "Hant": "Hani", "Jpan": "Hani Hira Kana", "Kore": "Hang Hani"}
_NOT_CHINESE = regex.compile(r"[\p{Hiragana}\p{Katakana}\p{Hangul}]")
_WORD = re.compile(r"\w+")

# A word tells of a language if it has this share of its text.
_TELLING_WORD = 5e-4
# Texts are passed over for others that have this many such words, and so many times their share.
_TELLING_COUNT, _TELLING_RATIO = 8, 2.5
_TEXTS = 200

Texts = Sequence[str]


def script_of(language: str) -> str:
    return langcodes.Language.get(language).maximize().script or "Latn"


@cache
def letters_of(language: str) -> regex.Pattern[str]:
    scripts = _MIXTURES.get(script := script_of(language), script).split()
    try:
        return regex.compile("|".join(rf"\p{{sc={one}}}" for one in scripts))
    except regex.error:  # A script that Unicode does not have.
        return regex.compile(r"\p{L}")


def is_in_script(texts: Texts, language: str) -> bool:
    def is_most(letters: regex.Pattern[str]) -> bool:
        return 2 * sum(bool(letters.search(text)) for text in texts) >= len(texts)

    if not texts or language in UNNAMED:
        return True
    is_chinese = script_of(language) in ("Hans", "Hant")
    return is_most(letters_of(language)) and not (is_chinese and is_most(_NOT_CHINESE))


def find_sides(columns: Sequence[Texts], pair: LanguagePair) -> tuple[int, int]:
    """The source's column and the target's: the first that may be, or else the first two."""
    columns = [[text for text in texts[:_TEXTS] if text.strip()] for texts in columns]
    fitting = [
        [k for k, texts in enumerate(columns) if is_in_script(texts, language)] for language in pair
    ]
    choices = [(s, t) for s in fitting[0] for t in fitting[1] if s != t]
    if len(choices) > 1 and pair != UNNAMED:
        sources, targets = (_in_its_words(columns, *own) for own in zip(fitting, pair, strict=True))
        choices = [(s, t) for s, t in choices if s in sources and t in targets] or choices
    return choices[0] if choices else (0, 1)


def doubt_of_scripts(sources: Texts, targets: Texts, pair: LanguagePair) -> str | None:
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


def _in_its_words(columns: Sequence[Texts], among: list[int], language: str) -> list[int]:
    """Those that no other is plainly likelier than."""
    shares, counts = {}, {}
    for k in among:
        words = _WORD.findall(" ".join(columns[k]).casefold())
        counts[k] = sum(frequencies(language).get(word, 0) >= _TELLING_WORD for word in words)
        shares[k] = counts[k] / max(len(words), 1)
    best = max((shares[k] for k in among if counts[k] >= _TELLING_COUNT), default=0)
    return [k for k in among if shares[k] * _TELLING_RATIO >= best]
