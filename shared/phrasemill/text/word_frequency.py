"""How common words are in a language at large, by the `wordfreq` package."""

from functools import cache

from phrasemill.languages import base_language

# In any of its languages, a word with this share of all text is a function word.
FUNCTION_WORD = 3e-3

_LISTED_AS = {"no": "nb", "nn": "nb", "bs": "sh", "hr": "sh", "sr": "sh", "tl": "fil"}


@cache
def frequencies(language: str) -> dict[str, float]:
    """Of the case-folded words over one in a million. Empty for a language that it lacks."""
    import wordfreq  # Slow to import, and most look-ups never get here.

    code = _LISTED_AS.get(base := base_language(language), base)
    is_listed = code in wordfreq.available_languages("small")
    return wordfreq.get_frequency_dict(code, "small") if is_listed else {}


def is_function_word(word: str, language: str) -> bool:
    return frequencies(language).get(word, 0) >= FUNCTION_WORD
