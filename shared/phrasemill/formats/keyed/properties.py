"""A reader for Java's `.properties` files, by the grammar of `java.util.Properties.load`."""

import re
from collections.abc import Iterator
from io import StringIO

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed.messages import Message, unescape, whole_text

_ENTRY = re.compile(r"(?s)((?:[^\\\s:=]|\\.)*+)\s*+[:=]?[ \t\f]*+(.*)")
_FORMAT_ELEMENT = re.compile(r"\{[0-9]")


def read_messages(file: TextFile) -> Iterator[Message]:
    """Yield each entry, with the comment just above it as its note."""
    note = ""
    for number, line in _logical_lines(whole_text(file)):
        if not line or line[0] in "#!":
            note = line[1:].strip()
            continue
        entry = _ENTRY.fullmatch(line)
        assert entry
        text = unescape(entry[2])
        if _FORMAT_ELEMENT.search(text):  # `MessageFormat` needs its apostrophes doubled.
            text = text.replace("''", "'")
        yield Message(number, unescape(entry[1]), text, note)
        note = ""


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line's number and text, joined to any that a backslash continues it on."""
    parts: list[str] = []
    for number, raw in enumerate(StringIO(f"{text}\n\n"), 1):
        line = raw.lstrip(" \t\f").removesuffix("\n")
        is_comment = not parts and line.startswith(("#", "!"))
        if (len(line) - len(line.rstrip("\\"))) % 2 and not is_comment:
            parts.append(line[:-1])
        else:
            yield number - len(parts), "".join([*parts, line])
            parts = []
