"""The `Message` type, which the reader of every keyed format yields, and what those share."""

import re
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.input_file import UNDECODED
from phrasemill.formats.files.text_file import TextFile, undecodable_reason
from phrasemill.formats.localization.units import Skip

# A file's messages are held in memory, to be paired. The largest programs have some 50,000.
MAX_CHARACTERS, MAX_MESSAGES = 32 << 20, 500_000
_MAX_LINES = 4 * MAX_MESSAGES

_ESCAPE = re.compile(r"(?s)((?:\\[uU][0-9A-Fa-f]{4})+)|\\(.)")
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r", "f": " "}


class Message(NamedTuple):
    """One text of a program, in one language."""

    line: int
    key: str
    text: str
    note: str = ""
    skip_reason: Skip | None = None
    array_sizes: tuple[int, ...] = ()  # Of the arrays in which only its position identifies it.


def whole_text(file: TextFile) -> str:
    """Return all of a file's text, or refuse it if it is too large or does not decode."""
    chunks, length = [], 0
    for chunk in file.chunks():
        chunks.append(chunk)
        if (length := length + len(chunk)) > MAX_CHARACTERS:
            raise too_large(file.name)
    text = "".join(chunks).lstrip("\ufeff")
    if text.count("\n") > _MAX_LINES:
        raise too_large(file.name)
    if (at := text.find(UNDECODED)) >= 0:
        line = text.count("\n", 0, at) + 1
        raise PhrasemillError(f"{file.name}, line {line}: {undecodable_reason(file.encoding)}.")
    return text


def unescape(text: str) -> str:
    """Resolve the backslash escapes of Java, Android and Apple, which write UTF-16's numbers."""

    def replacement(escape: re.Match[str]) -> str:
        if not escape[1]:
            return _CONTROLS.get(escape[2], escape[2])
        return bytes.fromhex(re.sub(r"\\[uU]", "", escape[1])).decode("utf-16-be", "replace")

    return _ESCAPE.sub(replacement, text)


def too_large(name: str) -> PhrasemillError:
    return PhrasemillError(
        f"{name} has over {MAX_CHARACTERS >> 20} MB of text or over {MAX_MESSAGES:,} messages. "
        "Split it, or export it as XLIFF, which is streamed."
    )
