"""A reader for gettext PO catalogs.

polib and Babel hold the whole catalog, and take a string that is cut short for a whole one.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import StringIO

from phrasemill.formats.files.text_file import MAX_LINE_BYTES, TextFile, refuse_line
from phrasemill.formats.gettext.catalog import Message, as_units
from phrasemill.formats.localization.units import Skip, Unit

# A line has any number of these. A comment runs to its end.
_TOKEN = re.compile(
    r"\s*+(?:(?P<keyword>msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d+\s*\])?|domain)(?=[\s\"]|$)"
    r'|"(?P<string>(?:[^"\\]|\\.)*+)"|#.*)'
)
_ESCAPE = re.compile(r"((?:\\[0-7]{1,3}|\\x[0-9A-Fa-f]{1,2})+)|\\(.)")
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r"} | dict.fromkeys("abfv", " ")
_FIRST_KEYWORDS = ("msgctxt", "msgid", "domain")
_COMMENT_KINDS = {"#:": "location", "#,": "flags", "#.": "note", "# ": "note"}
_MAX_STRINGS = 30  # No language has more than six plural forms.


@dataclass
class _Entry:
    """One entry of a catalog, with its strings by keyword, still escaped."""

    line: int = 0
    skip_reason: Skip | None = None
    strings: dict[str, StringIO] = field(default_factory=dict)
    comments: list[tuple[str, str]] = field(default_factory=list)
    comment_length: int = 0

    @property
    def is_complete(self) -> bool:
        """Return whether a comment or a first keyword would now begin another entry."""
        return "msgstr" in self.strings or "msgstr[0]" in self.strings or "domain" in self.strings

    def add_comment(self, line: str) -> None:
        if line.startswith("#,") and re.search(r"\bfuzzy\b", line):
            self.skip_reason = Skip.FUZZY
        # Past this length none of them is kept anyway.
        if line[:2] in _COMMENT_KINDS and self.comment_length <= MAX_LINE_BYTES:
            self.comments.append((_COMMENT_KINDS[line[:2]], line[2:].strip()))
            self.comment_length += len(line)


def is_catalog(file: TextFile) -> bool:
    """Return whether the first line that is not a comment starts a PO entry."""
    for line in file.lines():
        text = line.text.strip().removeprefix("#~").lstrip()
        if text and not text.startswith(("#", "|")) and not re.fullmatch(r'domain +"[^"]*"', text):
            return bool(re.match(r'msg(id|ctxt)\s*"', text))
    return False


def read_units(file: TextFile) -> Iterator[Unit]:
    entries = (entry for entry in _parse_entries(file) if "domain" not in entry.strings)
    return as_units(_as_message(entry, file) for entry in entries)


def _as_message(entry: _Entry, file: TextFile) -> Message:
    if not entry.is_complete or "msgid" not in entry.strings:
        refuse_line(file, entry.line, "the entry lacks its msgid or msgstr, so may be cut short")
    strings = {key: unescape(text.getvalue(), file) for key, text in entry.strings.items()}
    forms = [strings[key] for key in sorted(strings) if key.startswith("msgstr")]
    context, source = strings.get("msgctxt"), strings["msgid"]
    return Message(entry.line, context, source, forms, entry.skip_reason, entry.comments)


def _parse_entries(file: TextFile) -> Iterator[_Entry]:
    entry, key = _Entry(), ""
    for number, raw, fault in file.lines():
        text = raw.strip()
        is_obsolete = text.startswith("#~") and not text.startswith("#~|")
        line = text[2:].lstrip() if is_obsolete else text
        if line.startswith("#"):
            if entry.is_complete:
                yield entry
                entry, key = _Entry(), ""
            entry.add_comment(line)
            continue
        for keyword, string in _tokens(file, number, line, fault):
            if keyword in _FIRST_KEYWORDS and entry.is_complete:
                yield entry
                entry = _Entry()
            if not (key := keyword or key):
                refuse_line(file, number, "this string follows no keyword")
            entry.line = entry.line or number
            entry.skip_reason = Skip.OBSOLETE if is_obsolete else entry.skip_reason
            _add_string(entry, key, string, file, number)
    if entry.strings:
        yield entry


def _tokens(
    file: TextFile, number: int, line: str, fault: str | None
) -> Iterator[tuple[str, str | None]]:
    """Yield each keyword of a line with None, and each string with an empty keyword."""
    at, needs_string = 0, False
    while not fault and at < len(line) and (token := _TOKEN.match(line, at)):
        at = token.end()
        if token["keyword"] or token["string"] is not None:
            needs_string = bool(token["keyword"])
            yield "".join((token["keyword"] or "").split()), token["string"]
    if fault or at < len(line) or needs_string:
        refuse_line(file, number, fault or "this is no keyword with a whole string in quotes")


def _add_string(entry: _Entry, key: str, string: str | None, file: TextFile, number: int) -> None:
    """Begin a keyword's text if `string` is None, and otherwise add the string to that text."""
    if string is not None:
        entry.strings[key].write(string)
    elif key in entry.strings:
        refuse_line(file, number, f"the entry has a second {key}")
    else:
        entry.strings[key] = StringIO()
    if entry.strings[key].tell() > MAX_LINE_BYTES:
        refuse_line(file, entry.line, "the entry is over 1 MB")
    if len(entry.strings) > _MAX_STRINGS:
        refuse_line(file, entry.line, f"the entry has over {_MAX_STRINGS} strings")


def unescape(text: str, file: TextFile) -> str:
    """Resolve backslash escapes."""

    def replacement(escape: re.Match[str]) -> str:
        if not escape[1]:
            return _CONTROLS.get(escape[2], escape[2])
        codes = escape[1].split("\\")[1:]
        data = bytes(int(c[1:], 16) if c[0] == "x" else int(c, 8) & 0xFF for c in codes)
        return data.decode("utf-8" if file.encoding.startswith("utf") else file.encoding, "replace")

    return _ESCAPE.sub(replacement, text)
