"""The regular expressions that find some text in tokenized sentences."""

import re
from itertools import pairwise
from typing import NamedTuple

from phrasemill.text.phrase_ids import SPACED_LETTER
from phrasemill.text.sentences import JOINER

_SPACED = re.compile(SPACED_LETTER)
_ALIKE = ("'’ʼʻ‘׳", '"״', "iIıİ", "كک", "يیى", "şșŞȘ", "ţțŢȚ")
_SEPARATORS = f" {JOINER}\n"


class Pattern(NamedTuple):
    """A regular expression that matches some text however it was tokenized.

    In a script that has spaces, a match starts and ends at the edge of a token.
    """

    body: str
    starts_token: bool
    ends_token: bool

    @classmethod
    def of(cls, text: str) -> "Pattern":
        spaced = [bool(_SPACED.match(letter)) for letter in f"{text}."]
        parts = [_letter_regex(text[0])]
        for k, (before, letter) in enumerate(pairwise(text), 1):
            if letter == " ":
                is_required = spaced[k - 1] and spaced[k + 1]
                parts.append(f"[ {JOINER}]" if is_required else f"[ {JOINER}]?")
            else:
                gap = f"{JOINER}?" if spaced[k - 1] and spaced[k] else f"[ {JOINER}]?"
                parts += ["" if before == " " else gap, _letter_regex(letter)]
        return cls("".join(parts), spaced[0], spaced[-2])

    def compiled(self) -> re.Pattern[str]:
        start = f"(?<![^{_SEPARATORS}])" if self.starts_token else ""
        end = f"(?![^{_SEPARATORS}])" if self.ends_token else ""
        return re.compile(start + self.body + end, re.IGNORECASE)


def _letter_regex(letter: str) -> str:
    """Return a pattern for a letter and those that look like it. Case is ignored elsewhere."""
    alike = next((letters for letters in _ALIKE if letter in letters), None)
    return f"[{alike}]" if alike else re.escape(letter)
