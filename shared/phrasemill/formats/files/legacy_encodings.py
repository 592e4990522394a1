"""A guess at the legacy encoding under which some bytes are likeliest as text of the languages.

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

from phrasemill.formats.files.input_file import ON_ERROR, UNDECODED
from phrasemill.formats.languages.identification import letter_pattern, script_of
from phrasemill.languages import base_language
from phrasemill.text.word_frequency import frequencies


class _Family(NamedTuple):
    """The legacy encodings of one group of languages. Each field is a space-separated list."""

    encodings: str  # The Windows code page comes first.
    typical: str  # Languages whose letter frequencies represent the group.
    native: str  # The scripts, or the Latin-script languages, that it was made for.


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

# The costs of an encoding that neither language uses, and of one that is not its family's first.
_FOREIGN_COST, _SECONDARY_COST = 8.0, 3.0
# The cost of one character of each kind.
_ASCII, _COMMON_SYMBOL, _UNKNOWN, _INVALID = 3.0, 6.5, 14.0, 20.0
_IN_SCRIPT = 4.5  # A letter of a language that has no word list.
_FOREIGN_LETTER, _CAPITAL = 2.0, 2.5  # Added for another language's letter, and for a capital.
# Added where another alphabet's letter touches a Latin one. Taken singly, the accented letters of
# Spanish are likelier as Greek.
_MIXED_COST = 7.0
_MIXED_SCRIPTS = re.compile(r"[A-Za-z](?=[\u0386-\u0e7f])|(?<=[\u0386-\u0e7f])[A-Za-z]")
# A guess is sure if it is this much likelier than any other reading, and no worse than this for
# each character beyond ASCII.
_MARGIN, _MAX_MEAN_COST = 3.0, 11.0
# A few random bytes are likely text in some alphabet or other. So an encoding that is not the usual
# one for either language needs this many bytes beyond ASCII.
_MIN_UNUSUAL_BYTES = 12

_SYMBOLS = frozenset("\xa0\u3000‘’‚“”„«»‹›–—―…•·°©®™€£¥§×±¿¡№、。「」『』《》〈〉【】・〜،؛؟")
_SAMPLE_BYTES, _MAX_WORDS = 8000, 5000


def guess(sample: bytes, languages: Sequence[str]) -> tuple[str, bool]:
    """Return the likeliest encoding, and whether it is beyond doubt."""
    sample = sample[:_SAMPLE_BYTES]
    readings: dict[str, tuple[float, float, str]] = {}
    usual = set()
    for family in _FAMILIES:
        is_native = any(_is_native(family, language) for language in languages or ["en"])
        encodings = family.encodings.split()
        if is_plausible := is_native or not languages:
            usual.add(encodings[0])
        for rank, encoding in enumerate(encodings if is_plausible else encodings[:1]):
            text = sample.decode(encoding, ON_ERROR)
            cost, size = _text_cost(text, family, languages)
            total = cost + _ASCII * (len(text) - size) + _SECONDARY_COST * bool(rank)
            reading = (total + _FOREIGN_COST * (not is_native), cost / max(size, 1), encoding)
            readings[text] = min(reading, readings.get(text, reading))
    (best_cost, mean, encoding), *others = sorted(readings.values())
    is_ahead = bool(others) and others[0][0] - best_cost >= _MARGIN
    is_enough = encoding in usual or sum(byte > 0x7F for byte in sample) >= _MIN_UNUSUAL_BYTES
    return encoding, is_ahead and is_enough and mean <= _MAX_MEAN_COST


def _is_native(family: _Family, language: str) -> bool:
    return bool({script_of(language), base_language(language)} & set(family.native.split()))


def _text_cost(text: str, family: _Family, languages: Sequence[str]) -> tuple[float, int]:
    """Return the cost of the non-ASCII characters, and their number."""
    counts = Counter(character for character in text if not character.isascii())
    if "zh" in family.typical:
        from phrasemill.text.segmentation.chinese import (
            simplify,  # The list has no traditional characters.
        )

        counts = Counter(simplify("".join(counts.elements()).replace(UNDECODED, "\x80")))
    base = {c: min([_symbol_cost(c), *(_letter_cost(c, x) for x in languages)]) for c in counts}
    # One language at a time, or Spanish would pass for Czech with a Polish ń.
    best = min(
        sum(n * min(base[c], _letter_cost(c, other) + _FOREIGN_LETTER) for c, n in counts.items())
        for other in family.typical.split()
    )
    return best + _MIXED_COST * len(_MIXED_SCRIPTS.findall(text)), counts.total()


def _symbol_cost(character: str) -> float:
    if character in _SYMBOLS or "！" <= character <= "～":
        return _COMMON_SYMBOL
    return _INVALID if character == UNDECODED or not character.isprintable() else _UNKNOWN


def _letter_cost(character: str, language: str) -> float:
    """Return the cost of a character as a letter of a language, or infinity if it is none."""
    if costs := _letter_costs(language):
        cost = costs.get(character.casefold()[0] if character != "ß" else "ü", math.inf)
    else:
        is_native = script_of(language) != "Latn" and letter_pattern(language).match(character)
        cost = _IN_SCRIPT if is_native else math.inf
    return cost + _CAPITAL * character.isupper()


@cache
def _letter_costs(language: str) -> dict[str, float]:
    """Return the cost of each letter, estimated from the language's word frequencies.

    The lists are case-folded, so they have no ß, which is taken to be as common as ü.
    """
    shares: dict[str, float] = defaultdict(float)
    is_alphabet = base_language(language) not in ("zh", "ja", "ko")
    for word, share in islice(frequencies(language).items(), _MAX_WORDS if is_alphabet else None):
        for letter in word:
            shares[letter] += share
    total = sum(shares.values())
    return {letter: math.log(total / share) for letter, share in shares.items()}
