"""A reader for gettext PO catalogs.

polib and Babel hold the whole catalog, and take a string that is cut short for a whole one.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import StringIO
from typing import NoReturn

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import MAX_LINE_BYTES, TextFile
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, code_or_default

_LINE = re.compile(r'(msgctxt|msgid_plural|msgid|msgstr(?:\[\d+\])?|)\s*"((?:[^"\\]|\\.)*+)"')
_ESCAPE = re.compile(r"((?:\\[0-7]{1,3}|\\x[0-9A-Fa-f]{1,2})+)|\\(.)")
_FIRST_KEYWORDS = ("msgctxt", "msgid")
_MAX_STRINGS = 30  # No language has more than six plural forms.


@dataclass
class _Entry:
    """One entry of a catalog, with its strings by keyword, still escaped."""

    line: int = 0
    skip_reason: str | None = None
    strings: dict[str, StringIO] = field(default_factory=dict)

    @property
    def translation(self) -> StringIO | None:
        """Return the translation, if it has been read. A plural entry gives only its singular."""
        return self.strings.get("msgstr", self.strings.get("msgstr[0]"))


def is_catalog(file: TextFile) -> bool:
    """Return whether the first line that is not a comment starts a PO entry."""
    for line in file.lines():
        text = line.text.strip().removeprefix("#~").lstrip()
        if text and not text.startswith(("#", "|")):
            return bool(re.match(r'msg(id|ctxt)\s*"', text))
    return False


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each entry, in the languages that the header entry declares."""
    source, target = ORIGINAL, TRANSLATION
    for entry in _parse_entries(file):
        if entry.translation is None or "msgid" not in entry.strings:
            _refuse(file, entry.line, "the entry lacks its msgid or msgstr, so may be cut short")
        msgid, msgstr = entry.strings["msgid"].getvalue(), entry.translation.getvalue()
        if msgid or "msgctxt" in entry.strings:
            texts = [(source, _unescape(msgid, file)), (target, _unescape(msgstr, file))]
            yield Unit(entry.line, texts, entry.skip_reason)
        else:
            fields = msgstr.replace(r"\n", "\\")
            header = dict(re.findall(r"(?<![\w-])([\w-]+): *([^\\]*)", fields))
            source = code_or_default(header.get("X-Source-Language"), ORIGINAL)
            target = code_or_default(header.get("Language"), TRANSLATION)


def _parse_entries(file: TextFile) -> Iterator[_Entry]:
    entry, key = _Entry(), ""
    for number, raw, fault in file.lines():
        text = raw.strip()
        is_obsolete = text.startswith("#~") and not text.startswith("#~|")
        if not (line := text[2:].lstrip() if is_obsolete else text):
            continue
        if entry.translation is not None and line.startswith(("#", *_FIRST_KEYWORDS)):
            yield entry
            entry, key = _Entry(), ""
        if line.startswith("#"):
            if line.startswith("#,") and re.search(r"\bfuzzy\b", line):
                entry.skip_reason = "fuzzy"
            continue
        if fault or not (match := _LINE.fullmatch(line)) or not (key := match[1] or key):
            _refuse(file, number, fault or "this is no keyword with a whole string in quotes")
        if match[1] in entry.strings:
            _refuse(file, number, f"the entry has a second {key}")
        entry.line = entry.line or number
        if is_obsolete:
            entry.skip_reason = "obsolete"
        if match[1]:
            entry.strings[key] = StringIO()
        entry.strings[key].write(match[2])
        if entry.strings[key].tell() > MAX_LINE_BYTES:
            _refuse(file, entry.line, "the entry is over 1 MB")
        if len(entry.strings) > _MAX_STRINGS:
            _refuse(file, entry.line, f"the entry has over {_MAX_STRINGS} strings")
    if entry.strings:
        yield entry


def _unescape(text: str, file: TextFile) -> str:
    """Resolve backslash escapes. Those of control characters, such as a newline, become spaces."""

    def replacement(escape: re.Match[str]) -> str:
        if not escape[1]:
            return " " if escape[2] in "abfnrtv" else escape[2]
        codes = escape[1].split("\\")[1:]
        data = bytes(int(c[1:], 16) if c[0] == "x" else int(c, 8) & 0xFF for c in codes)
        return data.decode("utf-8" if file.encoding.startswith("utf") else file.encoding, "replace")

    return _ESCAPE.sub(replacement, text)


def _refuse(file: TextFile, line: int, reason: str) -> NoReturn:
    raise PhrasemillError(f"{file.name}, line {line}: {reason}. Mend it, or copy the file again.")
