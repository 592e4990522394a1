"""Identification of the language of some texts, by their script and their commonest words."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import islice

import langcodes
import regex

from phrasemill.languages import SIDES, UNKNOWN_PAIR, LanguagePair
from phrasemill.text.word_frequency import frequencies, listed_languages

# ISO 15924 codes that stand for a mixture or a variant, and the Unicode scripts in them.
_COMPOSITE_SCRIPTS = {"Hans": "Hani", "Hant": "Hani", "Jpan": "Hani Hira Kana", "Kore": "Hang Hani"}
_NOT_CHINESE = regex.compile(r"[\p{Hiragana}\p{Katakana}\p{Hangul}]")
_WORD = re.compile(r"\w+")

# A word is common in a language if it makes up this share of its text.
_COMMON_WORD_SHARE = 5e-4
# A column loses to one that has this many common words, and so many times its share of them.
_MIN_COMMON_WORDS, _SHARE_RATIO = 8, 2.5
_SAMPLE_TEXTS = 200

_HAN, _LETTER = regex.compile(r"\p{Han}"), regex.compile(r"\p{L}")
# A manual that is full of code and names still has a quarter of its letters in its own script.
_HAN_LETTERS, _MIN_LETTERS, _MIN_SCRIPT_SHARE, _KANA_SHARE = 3, 20, 0.25, 0.1
# Running text fits its own language by 0.5 to 0.8, a close one by up to 0.45, and others by 0.2.
_COMMONEST_WORDS, _MIN_WORDS, _DOUBTFUL_FIT, _FIT_RATIO = 40, 40, 0.35, 2.0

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


def language_fit(text: str, language: str) -> float:
    """Return how well a text fits a language, from 0 to 1, by its script and commonest words."""
    return _script_share(text, language) * (1 + (_word_fit(text, language) or 0)) / 2


def wrong_language(text: str, language: str) -> str | None:
    """Return a clause that says a text is not in a language, if that is sure enough."""
    if _script_share(text, language) < _MIN_SCRIPT_SHARE:
        return f"is not in the script of {language} ({script_of(language)})"
    fit = _word_fit(text, language)
    if fit is None or fit >= _DOUBTFUL_FIT:
        return None
    script = script_of(language)
    fits = {
        code: _word_fit(text, code) or 0 for code in listed_languages() if script_of(code) == script
    }
    best = max(fits, key=fits.__getitem__)
    is_clear = fits[best] >= max(_DOUBTFUL_FIT, _FIT_RATIO * fit)
    return f"looks like {best} and not {language}" if is_clear else None


def _script_share(text: str, language: str) -> float:
    """Return the share of a text's letters that are in a language's script, or 1 if it has few.

    A Han character counts as several letters. Chinese has no kana, and Japanese has many.
    """
    han, kana = len(_HAN.findall(text)), len(_NOT_CHINESE.findall(text))
    letters = len(_LETTER.findall(text)) + (_HAN_LETTERS - 1) * (han + kana)
    if letters < _MIN_LETTERS:
        return 1
    script, own = script_of(language), len(letter_pattern(language).findall(text))
    if script not in _COMPOSITE_SCRIPTS:
        return own / letters
    has_kana = kana > _KANA_SHARE * (han + kana)
    is_other = has_kana == (script in ("Hans", "Hant")) and han + kana >= _MIN_LETTERS
    return 0 if is_other else _HAN_LETTERS * own / letters


def _word_fit(text: str, language: str) -> float | None:
    """Return the share that a text has of the expected uses of a language's commonest words.

    It is None for a short text, a script with no spaces, or a language that has no list.
    """
    counts = Counter(_WORD.findall(text.casefold()))
    if counts.total() < _MIN_WORDS or script_of(language) in _COMPOSITE_SCRIPTS:
        return None
    words = (item for item in frequencies(language).items() if item[0].isalpha())
    common = dict(islice(words, _COMMONEST_WORDS))  # The list has them first.
    found = sum(min(counts[word] / counts.total(), share) for word, share in common.items())
    return found / sum(common.values()) if common else None


def _likeliest_columns(columns: Sequence[Texts], candidates: list[int], language: str) -> list[int]:
    """Return the candidates that no other clearly beats in its share of common words."""
    shares, counts = {}, {}
    for k in candidates:
        words = _WORD.findall(" ".join(columns[k]).casefold())
        counts[k] = sum(frequencies(language).get(word, 0) >= _COMMON_WORD_SHARE for word in words)
        shares[k] = counts[k] / max(len(words), 1)
    best = max((shares[k] for k in candidates if counts[k] >= _MIN_COMMON_WORDS), default=0)
    return [k for k in candidates if shares[k] * _SHARE_RATIO >= best]
