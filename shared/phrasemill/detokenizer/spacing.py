"""The rules for which tokens are written together."""

from collections.abc import Sequence
from itertools import pairwise

import regex

from phrasemill.text.segmentation import korean
from phrasemill.text.segmentation.segmenters import SEGMENTERS
from phrasemill.text.tokenizer import UNSEGMENTED

_SPACELESS_LANGUAGES = (SEGMENTERS.keys() | UNSEGMENTED) - {"ko"}
_SPACELESS = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Khmer}\p{Lao}\p{Myanmar}\p{Tibetan}"
    r"\u3001-\u303f\uff01-\uff65]"
)
_TIBETAN_LETTER = regex.compile(r"[\p{Tibetan}&&[\p{L}\p{M}]]", regex.V1)
_CLOSING = regex.compile(r"[\p{Pe}\p{Terminal_Punctuation}…%‰°™®/]+")
_OPENING = regex.compile(r"[\p{Ps}¿¡/°]")
_BEFORE_NUMBER = regex.compile(r"[\p{Sc}#]")
# With the halves that Stanford's and Moses's tokenizers make of "don't".
_ENGLISH_CLITIC = regex.compile(r"['’](?:s|re|ve|ll|d|m|t)|n['’]t", regex.IGNORECASE)
_ELISION = regex.compile(r"\p{L}+['’]")
_ELIDING_LANGUAGES = ("fr", "it", "ca")
# The tokens of an e-mail address, or of a host's or a file's name with a common ending.
_ADDRESS = regex.compile(
    r"(?<!\S)(?:(?:[\w-]+ \. ){0,3}[\w-]+ @ |www \. )?[\w-]+ \. "
    r"(?:com|org|net|edu|gov|info|io|txt|html?|pdf|docx?|xlsx?|csv|xml|json|py|exe|zip|png|jpe?g)(?!\S)"
)
# After an apostrophe, these are short for a longer word: the '90s, and Dutch 's ochtends.
_SHORTENED = regex.compile(r"\d0s|[stn]")
_SPACED_IN_FRENCH = frozenset(";:!?%«»")

# Each mark that can open a quotation, with those that then close it.
_CLOSERS = {'"': '"', "'": "'", "“": "”", "‘": "'’", "„": "“”", "«": "»", "»": "«", "”": "”"}
_ALWAYS_OPENING = frozenset("“‘„«")
QUOTATION_MARKS = frozenset([*_CLOSERS, "’"])


def separators(tokens: Sequence[str], language: str) -> list[str]:
    """Return what stands between each two tokens. `language` has no variant."""
    opens = _opening_quotes(tokens)
    gaps = [
        _separator(before, after, language, opens.get(k), opens.get(k + 1))
        for k, (before, after) in enumerate(pairwise(tokens))
    ]
    for match in _ADDRESS.finditer(text := " ".join(tokens)):
        first = text.count(" ", 0, match.start())
        gaps[first : first + match[0].count(" ")] = [""] * match[0].count(" ")
    return gaps


def _separator(
    before: str, after: str, language: str, before_opens: bool | None, after_opens: bool | None
) -> str:
    """Return what stands between two tokens. Whether one opens is None unless it is a quote."""
    if _TIBETAN_LETTER.match(before[-1]) and _TIBETAN_LETTER.match(after):
        return "་"
    if language == "fr" and (after in _SPACED_IN_FRENCH or before == "«"):
        return "" if {before, after} <= {"!", "?"} else " "
    is_attached = before_opens or after_opens is False or _is_attached(before, after, language)
    return "" if is_attached else " "


def _is_attached(before: str, after: str, language: str) -> bool:
    spaceless = sum(bool(_SPACELESS.match(letter)) for letter in (before[-1], after[0]))
    return bool(
        spaceless >= (1 if language in _SPACELESS_LANGUAGES else 2)
        or _CLOSING.fullmatch(after)
        or (_OPENING.fullmatch(before) and (before != "°" or len(after) == 1))
        or (_BEFORE_NUMBER.fullmatch(before) and after[0].isdigit())
        or (language == "en" and _ENGLISH_CLITIC.fullmatch(after))
        or (language in _ELIDING_LANGUAGES and _ELISION.fullmatch(before))
        or (language in _SPACELESS_LANGUAGES and before == ".")
        or (language == "ko" and before.isdigit() and "가" <= after[0] <= "힣")
        or (language == "ko" and korean.is_particle_of(before, after))
    )


def _opening_quotes(tokens: Sequence[str]) -> dict[int, bool]:
    """Return whether each quotation mark opens a quotation, by its position."""
    last = {token: k for k, token in enumerate(tokens)}
    opens, unclosed = {}, list[str]()
    for k, token in enumerate(tokens):
        if token not in QUOTATION_MARKS:
            continue
        if token in "'’" and k + 1 < len(tokens) and _SHORTENED.fullmatch(tokens[k + 1]):
            opens[k] = True
            continue
        if unclosed and token in _CLOSERS[unclosed[-1]]:
            opens[k] = not unclosed.pop()
            continue
        is_closed_later = any(last.get(closer, 0) > k for closer in _CLOSERS.get(token, ""))
        opens[k] = token in _ALWAYS_OPENING or is_closed_later or (not k and token in _CLOSERS)
        if opens[k]:
            unclosed.append(token)
    return opens
