"""How Moses spells tokens."""

import re

RULE_GAP, RULE_ENDING = "[X][X]", " [X]"
BARS = " ||| "  # Between the fields of a line.

# The ampersand goes first, or it would be escaped twice.
_ESCAPES = {
    "&": "&amp;",
    "|": "&#124;",
    "<": "&lt;",
    ">": "&gt;",
    "'": "&apos;",
    '"': "&quot;",
    "[": "&#91;",
    "]": "&#93;",
}
_CHARACTERS = {reference: character for character, reference in _ESCAPES.items()}
_REFERENCE = re.compile("|".join(_CHARACTERS))
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")


def escape(text: str) -> str:
    """Escape as Moses does, but for control characters.

    Moses deletes those, which can empty a token or merge two entries. Here they become numbered
    references. Tabs and line ends are left, so many cut sentences can be escaped at once.
    """
    for character, reference in _ESCAPES.items():
        text = text.replace(character, reference)
    return _CONTROL.sub(lambda control: f"&#{ord(control[0])};", text)


def unescape(text: str) -> str:
    """The references that Moses writes."""
    return _REFERENCE.sub(lambda found: _CHARACTERS[found[0]], text) if "&" in text else text
