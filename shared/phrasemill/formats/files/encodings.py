"""Finds a file's encoding: from its mark, the user, its bytes, its own word, or else a guess."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, cast

from phrasemill.errors import NothingToReadError, PhrasemillError, UsageError
from phrasemill.formats.files.input_file import START_BYTES, StoredFile

# Stands for bytes that do not decode. No decoder gives a lone surrogate for real text.
UNDECODED, MARKING = "\udcff", "phrasemill"
codecs.register_error(MARKING, lambda error: (UNDECODED, cast(UnicodeDecodeError, error).end))

REMEDY = "save it as UTF-8, or name its encoding, as in --encoding {}"

# Legacy text is never, or seldom, valid UTF-8 by chance with this many continuation bytes.
_BEYOND_CHANCE, _SELDOM_BY_CHANCE = 24, 4
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or an Office file, not text. Unpack it, or save it as text",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive. Unpack it, and name the folder",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it, and name the folder",
    rb"%PDF-": "a PDF. Give pairs of sentences, as in a TMX file or a spreadsheet",
    rb"SQLite format 3\x00": "a database, as Trados keeps its memories in. Export it as TMX",
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": "a compiled catalog. Give the PO file",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_DECLARED = re.compile(
    rb"""\A\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)|^"Content-Type:[^"]*charset=([\w.:-]+)""",
    re.MULTILINE,
)
# Files that name one of these are written by programs that use its superset.
_SUPERSETS = {
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "iso8859-1": "cp1252",
}
_LINE_END = re.compile(rb"\r\n?|\n")


class Encoding(NamedTuple):
    name: str
    is_guessed: bool = False


def find_encoding(file: StoredFile, given: str | None, languages: Sequence[str] = ()) -> Encoding:
    """Refuses what is not text. `languages` help with a guess."""
    for signature, what in _OTHER_FORMATS.items():
        if re.match(signature, file.start):
            raise NothingToReadError(f"{file.name} is {what}.")
    known = _unicode_or_given(file.start, given and encoding_named(given))
    text = file.start.decode(known or "latin-1", "replace")
    if len(_CONTROL.findall(text)) > max(2, len(text) // 50):
        raise NothingToReadError(
            f"{file.name} is a binary file. Give text, a translation memory or a spreadsheet."
        )
    found = Encoding(known) if known else _unmarked(file, languages)
    _check_fit(file, found.name, "gb18030")
    return found


def encoding_named(given: str) -> str:
    try:
        b"\n\n\n\n".decode(given, "replace")
    except (LookupError, ValueError) as error:
        raise UsageError(
            f"{given!r} is not an encoding. Try utf-8, gb18030, big5, shift_jis or cp1252."
        ) from error
    name = codecs.lookup(given).name
    return _SUPERSETS.get(name, name)


def is_wide(encoding: str) -> bool:
    return encoding.startswith(("utf-16", "utf-32"))


def _unicode_or_given(start: bytes, given: str | None) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    order = "le" if start[1::2].count(0) >= start[::2].count(0) else "be"
    if given and is_wide(given):
        given = f"{given}-{order}" if given in ("utf-16", "utf-32") else given
    if given:  # One flag serves all of a command's files.
        return "utf-8" if _continuations(start) >= _BEYOND_CHANCE else given
    # UTF-16 with no mark: each tab and line end has a zero byte beside it.
    breaks = sum(map(start.decode(f"utf-16-{order}", "replace").count, "\t\r\n ,;"))
    is_utf16 = 2 * breaks > sum(map(start.count, b"\t\r\n")) and start.count(0) >= breaks > 1
    return f"utf-16-{order}" if is_utf16 else None


def _unmarked(file: StoredFile, languages: Sequence[str]) -> Encoding:
    """Editors change the encoding and leave the declaration, so that counts only if it fits."""
    lines, declared = _lines_beyond_ascii(file), _declared(file.start)
    if not lines:  # ISO 2022 is made of ASCII.
        return Encoding(declared if declared and declared.startswith("iso2022") else "utf-8")
    good = [line for line in lines if _continuations(line) > 0]
    is_telling = sum(map(_continuations, good)) >= _SELDOM_BY_CHANCE
    if len(good) == len(lines) or (is_telling and 2 * len(good) >= len(lines)):
        return Encoding("utf-8")
    sample = b"\n".join(lines)
    if declared and sample.decode(declared, MARKING).count(UNDECODED) <= len(lines) // 20:
        return Encoding(declared)
    from phrasemill.formats.files.legacy_encodings import guess  # Slow to load, and seldom needed.

    likeliest, is_sure = guess(sample, languages)
    if not is_sure:
        _check_fit(file, "utf-8", likeliest)
    return Encoding(likeliest, is_guessed=True) if is_sure else Encoding("utf-8")


def _declared(start: bytes) -> str | None:
    if found := _DECLARED.search(start.replace(b"\r", b"\n")):
        with suppress(UsageError):
            name = encoding_named((found[1] or found[2]).decode())
            is_of_bytes = b'<a "b">\n'.decode(name, "replace") == '<a "b">\n'
            return name if is_of_bytes and not name.startswith(("utf", "ascii")) else None
    return None


def _lines_beyond_ascii(file: StoredFile) -> list[bytes]:
    """The first that there are, wherever that is."""
    lines: list[bytes] = []
    with file.open() as stream:
        while sum(map(len, lines)) < START_BYTES // 4 and (chunk := stream.read(START_BYTES)):
            chunk += stream.readline(START_BYTES)
            if not chunk.isascii():
                lines += (line for line in _LINE_END.split(chunk) if not line.isascii())
    return lines


def _continuations(data: bytes) -> int:
    """How many continuation bytes it has as UTF-8, or 0 if it is not that. It may be cut."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        text = decoder.decode(data)
    except UnicodeDecodeError:
        return 0
    return len(text.encode()) - len(text)


def _check_fit(file: StoredFile, encoding: str, example: str) -> None:
    """In the wrong encoding, the few lines that happen to decode would be misread in silence."""
    text = file.start.decode(encoding, MARKING)
    lines = [line for line in re.split("[\r\n]", text)[:-1] or [text] if line.strip()]
    if len(file.start) == START_BYTES and len(lines) == 1:
        lines = [text.rstrip(UNDECODED)]
    bad = [line for line in lines if UNDECODED in line]
    beyond_ascii = sum(not line.isascii() for line in lines)
    # Two-byte characters decode by chance, so they do not vouch for a very short file.
    good = "".join(line for line in lines if UNDECODED not in line)
    by_chance = "\x80" <= max(good, default="") < "\u0800"
    if bad and 2 * len(bad) + by_chance > (beyond_ascii if len(bad) > 2 else len(lines)):
        number = len(re.findall("\r\n?|\n", text[: text.index(UNDECODED)])) + 1
        raise PhrasemillError(
            f"{file.name}, line {number}: the file is not {encoding}; {REMEDY.format(example)}."
        )
