"""The separators and character escapes of Moses's text formats."""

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
    """Escape text as Moses does, except for control characters.

    Moses deletes those, which can empty a token or merge two entries. Here they become numeric
    references. Tabs and line feeds are kept, so many tokenized sentences can be escaped at once.
    """
    for character, reference in _ESCAPES.items():
        text = text.replace(character, reference)
    return _CONTROL.sub(lambda control: f"&#{ord(control[0])};", text)


def unescape(text: str) -> str:
    """Replace the references that Moses writes with their characters."""
    return _REFERENCE.sub(lambda match: _CHARACTERS[match[0]], text) if "&" in text else text
