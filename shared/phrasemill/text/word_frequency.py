"""The general frequency of words in a language, from the `wordfreq` package."""

from functools import cache

from phrasemill.languages import base_language

# In any of its languages, a word with this share of all text is a function word.
FUNCTION_WORD_SHARE = 3e-3
# One with this share may be one too, and says little by itself.
COMMON_WORD = 8e-4

_WORDFREQ_CODES = {"no": "nb", "nn": "nb", "bs": "sh", "hr": "sh", "sr": "sh", "tl": "fil"}


@cache
def frequencies(language: str) -> dict[str, float]:
    """Return the share of all text of each case-folded word that has over one in a million.

    The result is empty for a language that `wordfreq` lacks.
    """
    import wordfreq  # Slow to import, and most look-ups never get here.

    code = _WORDFREQ_CODES.get(base := base_language(language), base)
    is_listed = code in wordfreq.available_languages("small")
    return wordfreq.get_frequency_dict(code, "small") if is_listed else {}


def listed_languages() -> list[str]:
    import wordfreq

    return sorted(wordfreq.available_languages("small"))


def is_function_word(word: str, language: str) -> bool:
    return frequencies(language).get(word, 0) >= FUNCTION_WORD_SHARE
