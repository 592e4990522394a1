"""Notices, by their scripts, sides that do not fit the language pair."""

from collections.abc import Sequence

import langcodes
import regex

from phrasemill.formats.pairs import Pair
from phrasemill.languages import UNNAMED, LanguagePair

# ISO 15924 codes that stand for a mixture or a variant, and the Unicode scripts in them.
_MIXTURES = {"Hans": "Hani", "Hant": "Hani", "Jpan": "Hani Hira Kana", "Kore": "Hang Hani"}


def doubt_of_scripts(pairs: Sequence[Pair], languages: LanguagePair) -> str | None:
    if languages == UNNAMED:
        return None
    try:
        scripts = list(map(_letters, languages))
    except regex.error:  # A script that Unicode does not have.
        return None

    def fits(side: int, language: int) -> bool:
        found = (scripts[language].search((pair.source, pair.target)[side]) for pair in pairs)
        return 2 * sum(map(bool, found)) >= len(pairs)

    wrong = [side for side in (0, 1) if not fits(side, side)]
    if not wrong:
        return None
    if fits(0, 1) and fits(1, 0):
        return (
            f"by their scripts, the sides are the wrong way round for {languages}; reverse --pair, "
            "the columns (--columns 2,1) or the two files"
        )
    side = ("source", "target")[wrong[0]]
    return f"the {side} is not in the usual script of {languages[wrong[0]]}; check it with `read`"


def _letters(language: str) -> regex.Pattern[str]:
    script = langcodes.Language.get(language).maximize().script or "Latn"
    return regex.compile("|".join(rf"\p{{sc={s}}}" for s in _MIXTURES.get(script, script).split()))
