"""Notices, by their scripts, two sides that are the wrong way round for the language pair."""

from collections.abc import Sequence

import langcodes
import regex

from phrasemill.formats.pairs import Pair
from phrasemill.languages import LanguagePair

# ISO 15924 codes that stand for a mixture or a variant, and the Unicode scripts in them.
_MIXTURES = {"Hans": "Hani", "Hant": "Hani", "Jpan": "Hani Hira Kana", "Kore": "Hang Hani"}


def look_swapped(pairs: Sequence[Pair], languages: LanguagePair) -> bool:
    try:
        source, target = map(_letters, languages)
    except regex.error:  # A script that Unicode does not have.
        return False

    def fit(first: str, second: str) -> int:
        return bool(source.search(first)) + bool(target.search(second))

    swapped = sum(fit(p.target, p.source) > fit(p.source, p.target) for p in pairs)
    return 2 * swapped > len(pairs)


def _letters(language: str) -> regex.Pattern[str]:
    script = langcodes.Language.get(language).maximize().script or "Latn"
    return regex.compile("|".join(rf"\p{{sc={s}}}" for s in _MIXTURES.get(script, script).split()))
