"""gettext catalogs.

polib and Babel hold the whole catalog, and take a string that is cut short for a whole one.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import LONGEST_LINE, TextFile
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, language

_LINE = re.compile(r'(msgctxt|msgid_plural|msgid|msgstr(?:\[\d+\])?|)\s*"((?:[^"\\]|\\.)*+)"')
_ESCAPE = re.compile(r"((?:\\[0-7]{1,3}|\\x[0-9A-Fa-f]{1,2})+)|\\(.)")
_OPENERS = ("msgctxt", "msgid")


@dataclass
class _Entry:
    line: int = 0
    left_out: str | None = None
    strings: dict[str, str] = field(default_factory=dict)

    @property
    def translation(self) -> str | None:
        """A plural entry counts once, by its singular."""
        return self.strings.get("msgstr", self.strings.get("msgstr[0]"))


def is_catalog(file: TextFile) -> bool:
    for line in file.lines():
        text = line.text.strip().removeprefix("#~").lstrip()
        if text and not text.startswith(("#", "|")):
            return bool(re.match(r'msg(id|ctxt)\s*"', text))
    return False


def units(file: TextFile) -> Iterator[Unit]:
    source, target = ORIGINAL, TRANSLATION
    for entry in _entries(file):
        if entry.translation is None or "msgid" not in entry.strings:
            _refuse(file, entry.line, "the entry lacks its msgid or msgstr, so may be cut short")
        if entry.strings["msgid"] or "msgctxt" in entry.strings:
            sides = (_unescaped(text, file) for text in (entry.strings["msgid"], entry.translation))
            yield Unit(entry.line, list(zip((source, target), sides, strict=True)), entry.left_out)
        else:
            header = dict(
                re.findall(r"([\w-]+): *([^\\]*)", entry.translation.replace(r"\n", "\\"))
            )
            source = language(header.get("X-Source-Language"), ORIGINAL)
            target = language(header.get("Language"), TRANSLATION)


def _entries(file: TextFile) -> Iterator[_Entry]:
    entry, key = _Entry(), ""
    for number, whole, fault in file.lines():
        text = whole.strip()
        is_obsolete = text.startswith("#~") and not text.startswith("#~|")
        if not (line := text[2:].lstrip() if is_obsolete else text):
            continue
        if entry.translation is not None and line.startswith(("#", *_OPENERS)):
            yield entry
            entry, key = _Entry(), ""
        if line.startswith("#"):
            if line.startswith("#,") and re.search(r"\bfuzzy\b", line):
                entry.left_out = "fuzzy"
            continue
        if fault or not (found := _LINE.fullmatch(line)) or not (key := found[1] or key):
            _refuse(file, number, fault or "this is no keyword with a whole string in quotes")
        if found[1] in entry.strings:
            _refuse(file, number, f"the entry has a second {key}")
        entry.line, entry.left_out = (
            entry.line or number,
            "obsolete" if is_obsolete else entry.left_out,
        )
        entry.strings[key] = entry.strings.get(key, "") + found[2]
        if len(entry.strings[key]) > LONGEST_LINE:
            _refuse(file, entry.line, "the entry is over 1 MB")
    if entry.strings:
        yield entry


def _unescaped(text: str, file: TextFile) -> str:
    def meaning(escape: re.Match[str]) -> str:
        if not escape[1]:
            return " " if escape[2] in "abfnrtv" else escape[2]
        codes = escape[1].split("\\")[1:]
        data = bytes(int(c[1:], 16) if c[0] == "x" else int(c, 8) & 0xFF for c in codes)
        return data.decode("utf-8" if file.encoding.startswith("utf") else file.encoding, "replace")

    return _ESCAPE.sub(meaning, text)


def _refuse(file: TextFile, line: int, reason: str) -> NoReturn:
    raise PhrasemillError(f"{file.name}, line {line}: {reason}. Mend it, or copy the file again.")
