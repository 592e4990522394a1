"""Guesses a legacy encoding: the one under which the bytes are likeliest as text of the languages.

General detectors do not know the languages, and on a few short lines they are often wrong without
saying so. Costs are negative log probabilities.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from phrasemill.formats.files.encodings import MARKING, UNDECODED
from phrasemill.formats.languages.identification import letters_of, script_of
from phrasemill.languages import base_language
from phrasemill.text.word_frequency import frequencies


class _Family(NamedTuple):
    encodings: str  # That of Windows first.
    typical: str  # Languages that stand for all.
    native: str  # Scripts, and languages of the Latin one.


_FAMILIES = (
    _Family("cp1252 mac_roman cp850", "fr de es pt sv da", "Latn"),
    _Family("cp1250 iso8859_2", "cs pl hu", "cs sk pl hu sl hr bs ro sq"),
    _Family("cp1254", "tr", "tr az"),
    _Family("cp1257", "lt lv", "lt lv et"),
    _Family("cp1258", "vi", "vi"),
    _Family("cp1251 koi8_r cp866", "ru uk", "Cyrl"),
    _Family("cp1253", "el", "Grek"),
    _Family("cp1255", "he", "Hebr"),
    _Family("cp1256", "ar fa", "Arab"),
    _Family("cp874", "th", "Thai"),
    _Family("gb18030", "zh", "Hans Hant"),
    _Family("cp950", "zh", "Hans Hant"),
    _Family("cp932 euc_jp", "ja", "Jpan"),
    _Family("cp949", "ko", "Kore"),
)

# Of an encoding that neither language uses, and of one that is not the first of its family.
_FOREIGN, _SECOND = 8.0, 3.0
# Of a character.
_ASCII, _USUAL_SIGN, _UNHEARD_OF, _BROKEN = 3.0, 6.5, 14.0, 20.0
_IN_SCRIPT = 4.5  # A letter of a language that has no word list.
_NOT_ITS_OWN, _CAPITAL = 2.0, 2.5  # Added for another language's letter, and for a capital.
# Added where another alphabet's letter touches a Latin one. Taken singly, the accented letters of
# Spanish are likelier as Greek.
_MIXED, _MIXTURE = 7.0, re.compile(r"[A-Za-z](?=[\u0386-\u0e7f])|(?<=[\u0386-\u0e7f])[A-Za-z]")
# A guess is sure if it is this much likelier than any other reading, and no worse than this for
# each character beyond ASCII.
_MARGIN, _MOST_COST = 3.0, 11.0
# A few random bytes are likely text in some alphabet or other. So an encoding that is not the usual
# one for either language needs this many bytes beyond ASCII.
_ENOUGH_FOR_UNUSUAL = 12

_SIGNS = frozenset("\xa0\u3000‘’‚“”„«»‹›–—―…•·°©®™€£¥§×±¿¡№、。「」『』《》〈〉【】・〜،؛؟")
_SAMPLE_BYTES, _WORDS = 8000, 5000


def guess(sample: bytes, languages: Sequence[str]) -> tuple[str, bool]:
    """The likeliest encoding, and whether it is beyond doubt."""
    sample = sample[:_SAMPLE_BYTES]
    readings: dict[str, tuple[float, float, str]] = {}
    usual = set()
    for family in _FAMILIES:
        is_native = any(_is_native(family, language) for language in languages or ["en"])
        tried = family.encodings.split()[: None if is_native or not languages else 1]
        usual.update(tried[:1] if is_native or not languages else [])
        for place, encoding in enumerate(tried):
            text = sample.decode(encoding, MARKING)
            cost, size = _cost(text, family, languages)
            total = cost + _ASCII * (len(text) - size) + _SECOND * bool(place)
            found = (total + _FOREIGN * (not is_native), cost / max(size, 1), encoding)
            readings[text] = min(found, readings.get(text, found))
    (least, mean, encoding), *others = sorted(readings.values())
    is_ahead = bool(others) and others[0][0] - least >= _MARGIN
    is_enough = encoding in usual or sum(byte > 0x7F for byte in sample) >= _ENOUGH_FOR_UNUSUAL
    return encoding, is_ahead and is_enough and mean <= _MOST_COST


def _is_native(family: _Family, language: str) -> bool:
    return bool({script_of(language), base_language(language)} & set(family.native.split()))


def _cost(text: str, family: _Family, languages: Sequence[str]) -> tuple[float, int]:
    """Of the characters beyond ASCII, and their number."""
    counts = Counter(character for character in text if not character.isascii())
    if "zh" in family.typical:
        from phrasemill.text.chinese import simplified  # The list has no traditional characters.

        counts = Counter(simplified("".join(counts.elements()).replace(UNDECODED, "\x80")))
    own = {c: min([_sign_cost(c), *(_letter_cost(c, one) for one in languages)]) for c in counts}
    # One language at a time, or Spanish would pass for Czech with a Polish ń.
    least = min(
        sum(n * min(own[c], _letter_cost(c, other) + _NOT_ITS_OWN) for c, n in counts.items())
        for other in family.typical.split()
    )
    return least + _MIXED * len(_MIXTURE.findall(text)), counts.total()


def _sign_cost(character: str) -> float:
    if character in _SIGNS or "！" <= character <= "～":
        return _USUAL_SIGN
    return _BROKEN if character == UNDECODED or not character.isprintable() else _UNHEARD_OF


def _letter_cost(character: str, language: str) -> float:
    if costs := _letter_costs(language):
        cost = costs.get(character.casefold()[0] if character != "ß" else "ü", math.inf)
    else:
        is_own = script_of(language) != "Latn" and letters_of(language).match(character)
        cost = _IN_SCRIPT if is_own else math.inf
    return cost + _CAPITAL * character.isupper()


@cache
def _letter_costs(language: str) -> dict[str, float]:
    """The lists are case-folded, so they have no ß, which is taken to be as common as ü."""
    shares: dict[str, float] = defaultdict(float)
    is_alphabet = base_language(language) not in ("zh", "ja", "ko")
    for word, share in islice(frequencies(language).items(), _WORDS if is_alphabet else None):
        for letter in word:
            shares[letter] += share
    total = sum(shares.values())
    return {letter: math.log(total / share) for letter, share in shares.items()}
