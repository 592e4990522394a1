"""Recognition of the inflected forms of a term, with no knowledge of the language.

Two words that start alike may be unrelated, so callers also ask that the translations agree.
"""

from os.path import commonprefix

import regex

from phrasemill.text.sentences import JOINER, fold_text, tokens_of

# "key" and "keys" share 3 letters. Where both have an ending, as in "entry" and "entries", it is 4.
MIN_STEM = 3
MAX_ENDING, MAX_SUFFIXES = 3, 6
_LETTERS = regex.compile(r"[\p{L}\p{M}]+")  # An ending may be a vowel sign.
_SYLLABIC = "\u3040"  # From here on, a character is a syllable or a word.


def without_hyphens(text: str) -> str:
    return text.replace("-", "").replace("‐", "").replace("‑", "")


def match_key(folded: str) -> str:
    """Return what is left of a folded phrase when segmentation and hyphens are ignored."""
    return without_hyphens(folded).replace(" ", "").replace(JOINER, "")


def words_of(phrase: str) -> list[str]:
    """Return the folded words of a tokenized phrase."""
    return tokens_of(fold_text(phrase))


def stem_key(phrase: str) -> tuple[str, ...]:
    """Return the start of each word, as a key that a phrase shares with its inflected forms."""
    return tuple(word if word >= _SYLLABIC else word[:MIN_STEM] for word in words_of(phrase))


def are_alike(phrase: str, other: str) -> bool:
    """Return whether two phrases differ only in case, segmentation or their words' endings."""
    words, other_words = words_of(phrase), words_of(other)
    if "".join(words) == "".join(other_words):
        return True
    return len(words) == len(other_words) and all(map(_share_stem, words, other_words))


def extends(phrase: str, base: str) -> bool:
    """Return whether a phrase only adds short endings to the words of another.

    That is stricter than `are_alike`, which takes "color" for a form of "colour". A word of five
    letters may lose its last, as "entry" does.
    """
    words, stems = words_of(phrase), words_of(base)
    return len(words) == len(stems) and all(
        _share_stem(word, stem)
        and word.startswith(stem[:-1] if len(stem) > MIN_STEM + 1 else stem)
        and 0 <= len(word) - len(stem) <= MAX_ENDING
        for word, stem in zip(words, stems, strict=True)
    )


def _share_stem(first: str, second: str) -> bool:
    """Return whether two words share a stem and differ at most by short endings."""
    if first == second:
        return True
    stem = len(commonprefix([first, second]))  # noqa: RUF071 (they are words, not paths)
    short, long = sorted(len(word) - stem for word in (first, second))
    if first >= _SYLLABIC or not _LETTERS.fullmatch(first[stem:] + second[stem:]):
        return False
    if short:
        return stem > MIN_STEM and long <= MAX_ENDING
    return stem >= MIN_STEM and long <= min(stem, MAX_SUFFIXES)
