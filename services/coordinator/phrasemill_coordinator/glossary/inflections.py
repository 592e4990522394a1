"""Tells the forms of one term from other terms, with no knowledge of the language.

Two words that start alike may be unrelated, so callers also ask that the translations agree.
"""

from os.path import commonprefix

from phrasemill.text.sentences import folded, tokens_of

# "key" and "keys" share 3 letters. Where both have an ending, as in "entry" and "entries", it is 4.
SHORTEST_STEM = 3
LONGEST_ENDING, LONGEST_SUFFIXES = 3, 6
_SYLLABIC = "\u3040"  # From here on, a character is a syllable or a word.


def words_of(cut: str) -> list[str]:
    return tokens_of(folded(cut))


def stem_key(cut: str) -> tuple[str, ...]:
    """The same for any two phrases that are alike."""
    return tuple(word if word >= _SYLLABIC else word[:SHORTEST_STEM] for word in words_of(cut))


def are_alike(one: str, other: str) -> bool:
    ones, others = words_of(one), words_of(other)
    if "".join(ones) == "".join(others):
        return True
    return len(ones) == len(others) and all(map(_are_forms, ones, others))


def _are_forms(one: str, other: str) -> bool:
    if one == other:
        return True
    stem = len(commonprefix([one, other]))  # noqa: RUF071 (they are words, not paths)
    short, long = sorted(len(word) - stem for word in (one, other))
    if one >= _SYLLABIC or not (one[stem:] + other[stem:]).isalpha():
        return False
    if short:
        return stem > SHORTEST_STEM and long <= LONGEST_ENDING
    return stem >= SHORTEST_STEM and long <= min(stem, LONGEST_SUFFIXES)
