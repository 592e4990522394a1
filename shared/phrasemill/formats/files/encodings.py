"""Detection of a text file's encoding.

In order, it goes by a byte-order mark, the user's choice, whether the bytes are valid Unicode, the
file's own declaration, and a statistical guess.
"""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, PhrasemillError, UsageError
from phrasemill.formats.files.input_file import ON_ERROR, START_BYTES, UNDECODED, StoredFile

REMEDY = "save it as UTF-8, or name its encoding, as in --encoding {}"

# Legacy text is never, or seldom, valid UTF-8 by chance with this many continuation bytes.
_CERTAIN_UTF8, _LIKELY_UTF8 = 24, 4
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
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
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": "a compiled catalog, not text",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_DECLARATION = re.compile(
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
    """A codec's name, and whether it was guessed from the statistics of the text."""

    name: str
    is_guessed: bool = False


def find_encoding(file: StoredFile, given: str | None, languages: Sequence[str] = ()) -> Encoding:
    """Return a file's encoding, or refuse it if it is not text. `languages` help with a guess."""
    for signature, description in _OTHER_FORMATS.items():
        if re.match(signature, file.start):
            raise NothingToReadError(f"{file.name} is {description}.")
    known = _unicode_or_given(file.start, given and resolve_encoding(given))
    text = file.start.decode(known or "latin-1", "replace")
    if len(_CONTROL.findall(text)) > max(2, len(text) // 50):
        raise NothingToReadError(
            f"{file.name} is a binary file. Give text, a translation memory or a spreadsheet."
        )
    encoding = Encoding(known) if known else _detect_encoding(file, languages)
    _check_decodes(file, encoding.name, "gb18030")
    return encoding


def resolve_encoding(given: str) -> str:
    """Return the codec for an encoding's name, widened to the superset that programs write."""
    try:
        b"\n\n\n\n".decode(given, "replace")
    except (LookupError, ValueError) as error:
        raise UsageError(
            f"{given!r} is not an encoding. Try utf-8, gb18030, big5, shift_jis or cp1252."
        ) from error
    name = codecs.lookup(given).name
    return _SUPERSETS.get(name, name)


def is_wide(encoding: str) -> bool:
    """Return whether the encoding is UTF-16 or UTF-32."""
    return encoding.startswith(("utf-16", "utf-32"))


def _unicode_or_given(start: bytes, given: str | None) -> str | None:
    """Return the encoding that a byte-order mark, the user or zero bytes indicate, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    order = "le" if start[1::2].count(0) >= start[::2].count(0) else "be"
    if given in ("utf-16", "utf-32"):
        given = f"{given}-{order}"
    if given:  # One flag serves all of a command's files.
        return "utf-8" if _continuation_bytes(start) >= _CERTAIN_UTF8 else given
    # UTF-16 with no mark: each tab and line end has a zero byte beside it.
    breaks = sum(map(start.decode(f"utf-16-{order}", "replace").count, "\t\r\n ,;"))
    is_utf16 = 2 * breaks > sum(map(start.count, b"\t\r\n")) and start.count(0) >= breaks > 1
    return f"utf-16-{order}" if is_utf16 else None


def _detect_encoding(file: StoredFile, languages: Sequence[str]) -> Encoding:
    """Detect the encoding of a file that has no byte-order mark.

    Editors change the encoding and leave the declaration, so that counts only if it fits.
    """
    lines, declared = _non_ascii_lines(file), _declared_encoding(file.start)
    if not lines:  # ISO 2022 is made of ASCII.
        return Encoding(declared if declared and declared.startswith("iso2022") else "utf-8")
    valid = [line for line in lines if _continuation_bytes(line) > 0]
    is_likely = sum(map(_continuation_bytes, valid)) >= _LIKELY_UTF8
    if len(valid) == len(lines) or (is_likely and 2 * len(valid) >= len(lines)):
        return Encoding("utf-8")
    sample = b"\n".join(lines)
    if declared and sample.decode(declared, ON_ERROR).count(UNDECODED) <= len(lines) // 20:
        return Encoding(declared)
    from phrasemill.formats.files.legacy_encodings import guess  # Slow to load, and seldom needed.

    best, is_sure = guess(sample, languages)
    if is_sure:
        return Encoding(best, is_guessed=True)
    _check_decodes(file, "utf-8", best)
    return Encoding("utf-8")


def _declared_encoding(start: bytes) -> str | None:
    """Return the legacy encoding that an XML declaration or a PO header names, if any."""
    if match := _DECLARATION.search(start.replace(b"\r", b"\n")):
        with suppress(UsageError):
            name = resolve_encoding((match[1] or match[2]).decode())
            extends_ascii = b'<a "b">\n'.decode(name, "replace") == '<a "b">\n'
            return name if extends_ascii and not name.startswith(("utf", "ascii")) else None
    return None


def _non_ascii_lines(file: StoredFile) -> list[bytes]:
    """Return the first lines that are not ASCII, however far into the file they are."""
    lines: list[bytes] = []
    with file.open() as stream:
        while sum(map(len, lines)) < START_BYTES // 4 and (chunk := stream.read(START_BYTES)):
            chunk += stream.readline(START_BYTES)
            if not chunk.isascii():
                lines += (line for line in _LINE_END.split(chunk) if not line.isascii())
    return lines


def _continuation_bytes(data: bytes) -> int:
    """Count the UTF-8 continuation bytes, or return 0 if the data is not UTF-8.

    The data may end in the middle of a character.
    """
    utf8 = codecs.getincrementaldecoder("utf-8")()
    try:
        text = utf8.decode(data)
    except UnicodeDecodeError:
        return 0
    return len(text.encode()) - len(text)


def _check_decodes(file: StoredFile, encoding: str, example: str) -> None:
    """Refuse a file if too many of its first lines fail to decode.

    In the wrong encoding, the few lines that happen to decode would be misread in silence.
    """
    text = file.start.decode(encoding, ON_ERROR)
    lines = [line for line in re.split("[\r\n]", text)[:-1] or [text] if line.strip()]
    if len(file.start) == START_BYTES and len(lines) == 1:
        lines = [text.rstrip(UNDECODED)]
    bad = [line for line in lines if UNDECODED in line]
    non_ascii = sum(not line.isascii() for line in lines)
    # Two-byte characters decode by chance, so they do not vouch for a very short file.
    good = "".join(line for line in lines if UNDECODED not in line)
    by_chance = "\x80" <= max(good, default="") < "\u0800"
    if bad and 2 * len(bad) + by_chance > (non_ascii if len(bad) > 2 else len(lines)):
        number = len(re.findall("\r\n?|\n", text[: text.index(UNDECODED)])) + 1
        raise PhrasemillError(
            f"{file.name}, line {number}: the file is not {encoding}; {REMEDY.format(example)}."
        )
