"""The lines of a text file, however it was compressed, encoded and ended."""

import codecs
import gzip
import io
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple, cast

from phrasemill.errors import PhrasemillError, UsageError

LONGEST_LINE = 1 << 20  # Bytes of UTF-8.
GZIP_MARK = b"\x1f\x8b"

# How much of a file's start decides its encoding and its line ends.
_SAMPLE = 1 << 16
# No legacy text is valid UTF-8 by chance, with this many continuation bytes.
_BEYOND_CHANCE = 24

# Stands for bytes that do not decode. No decoder gives a lone surrogate for real text.
_UNDECODED = "\udcff"
codecs.register_error("phrasemill", lambda error: (_UNDECODED, cast(UnicodeDecodeError, error).end))

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or an Office file",
    rb"\xd0\xcf\x11\xe0": "an Office file",
    rb"BZh[1-9]1AY": "compressed with bzip2",
    rb"\xfd7zXZ": "compressed with xz",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"%PDF-": "a PDF",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_ENCODING_REMEDY = "save it as UTF-8, or name its encoding, as in --encoding gb18030"


class Line(NamedTuple):
    number: int
    text: str
    fault: str | None = None  # Why the line cannot be used; `text` is then only a likeness.


class TextFile:
    """A file that can be read any number of times. A pipe or `-` is first copied to disk."""

    def __init__(self, name: str, encoding: str | None = None) -> None:
        self.name = name.encode(errors="replace").decode()
        self._path = Path(name)
        with reading_errors(self.name):
            if name == "-" or not self._path.is_file():
                self._spool(name)
            with self._open() as stream:
                sample = stream.read(_SAMPLE)
        self._encoding = self._find_encoding(sample, encoding)
        text = sample.decode(self._encoding, "phrasemill")
        self._check_is_text(text)
        self._newline = "\r" if text.count("\r") > 2 * text.count("\n") + 1 else "\n"
        if "\r" in text and "\n" not in text:
            self._newline = "\r"

    def lines(self) -> Generator[Line]:
        """Every line, blank ones too. Only a line feed ends one, or a carriage return in a file
        that ends its lines so."""
        with reading_errors(self.name), self._open() as stream:
            text = io.TextIOWrapper(stream, self._encoding, "phrasemill", self._newline)
            for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 3), ""), 1):
                rest = line
                while rest and not rest.endswith(self._newline):
                    rest = text.readline(LONGEST_LINE)
                yield _checked(number, line, self._encoding)

    def line_count(self) -> int:
        return sum(1 for _ in self.lines())

    def is_plain(self) -> bool:
        """Whether its lines can be found by looking for line feeds among its bytes."""
        with reading_errors(self.name), self._open() as stream:
            is_compressed = isinstance(stream, gzip.GzipFile)
        is_wide = self._encoding.startswith(("utf-16", "utf-32"))
        return self._newline == "\n" and not is_compressed and not is_wide

    def decode(self, number: int, data: bytes) -> Line:
        """One line of a plain file."""
        return decoded(number, data, self._encoding)

    def _spool(self, name: str) -> None:
        with sys.stdin.buffer if name == "-" else self._path.open("rb") as stream:
            self._copy = tempfile.NamedTemporaryFile(prefix="phrasemill-")  # noqa: SIM115
            shutil.copyfileobj(stream, self._copy)
        self._copy.flush()
        self._path = Path(self._copy.name)

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with self._path.open("rb") as stream:
            is_gzip = stream.peek(2).startswith(GZIP_MARK)
            yield cast(IO[bytes], gzip.open(stream)) if is_gzip else stream  # noqa: SIM115

    def _find_encoding(self, sample: bytes, given: str | None) -> str:
        for signature, kind in _OTHER_FORMATS.items():
            if re.match(signature, sample):
                raise PhrasemillError(
                    f"{self.name} is {kind}, not text. Unpack it, or save it as tab-separated text."
                )
        for mark, encoding in _MARKS.items():
            if sample.startswith(mark):
                return encoding
        order = "le" if sample[1::2].count(0) >= sample[::2].count(0) else "be"
        if given:
            name = encoding_named(given)
            if _is_plainly_utf8(sample):  # One flag serves all of a command's files.
                return "utf-8"
            return f"{name}-{order}" if name in ("utf-16", "utf-32") else name
        # UTF-16 with no mark: each tab and line end has a zero byte beside it.
        wide = sample.decode(f"utf-16-{order}", "replace")
        breaks = sum(map(wide.count, "\t\r\n "))
        is_wide = breaks and 2 * breaks > sum(map(sample.count, b"\t\r\n"))
        return f"utf-16-{order}" if is_wide and sample.count(0) >= breaks > 1 else "utf-8"

    def _check_is_text(self, text: str) -> None:
        if len(_CONTROL.findall(text)) > max(2, len(text) // 50):
            raise PhrasemillError(
                f"{self.name} is a binary file. Give tab-separated text, plain or gzipped."
            )
        if re.match(r"\ufeff?\s*<(\?xml|tmx|xliff)\b", text):
            raise PhrasemillError(f"{self.name} is XML. Export its pairs as tab-separated text.")
        # In a legacy encoding, the few lines that happen to decode would be misread in silence.
        lines = [line for line in re.split("[\r\n]", text)[:-1] or [text] if line.strip()]
        bad = [line for line in lines if _UNDECODED in line]
        beyond_ascii = sum(not line.isascii() for line in lines)
        # Two-byte characters decode by chance, so they do not vouch for a very short file.
        good = "".join(line for line in lines if _UNDECODED not in line)
        by_chance = "\x80" <= max(good, default="") < "\u0800"
        if bad and 2 * len(bad) + by_chance > (beyond_ascii if len(bad) > 2 else len(lines)):
            number = len(re.findall("\r\n?|\n", text[: text.index(_UNDECODED)])) + 1
            raise PhrasemillError(
                f"{self.name}, line {number}: the file is not {self._encoding}; {_ENCODING_REMEDY}."
            )


@contextmanager
def reading_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PhrasemillError(
            f"{name} is a damaged or cut-short gzip file ({error}). Copy it again."
        ) from error
    except IsADirectoryError as error:
        raise PhrasemillError(f"{name} is a folder. Name the files in it.") from error
    except OSError as error:
        raise PhrasemillError(
            f"Cannot read {name}: {error.strerror}. Check its path and permissions."
        ) from error


def _is_plainly_utf8(sample: bytes) -> bool:
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return False
    return len(sample) - len(text) >= _BEYOND_CHANCE


def encoding_named(given: str) -> str:
    try:
        b"\n\n\n\n".decode(given, "replace")
    except (LookupError, UnicodeError) as error:
        raise UsageError(
            f"{given!r} is not an encoding. Try utf-8, gb18030, big5, shift_jis or cp1252."
        ) from error
    return codecs.lookup(given).name


def decoded(number: int, data: bytes, encoding: str) -> Line:
    return _checked(number, data.decode(encoding, "phrasemill"), encoding)


def _checked(number: int, line: str, encoding: str) -> Line:
    # Files that were joined with `cat` have a byte-order mark at each seam.
    text = line.strip("\r\n").lstrip("\ufeff").replace("\r", " ")
    if len(text) > LONGEST_LINE // 4 and len(text.encode(errors="replace")) > LONGEST_LINE:
        start = text[:100].replace(_UNDECODED, "\ufffd")
        return Line(number, f"{start}…", "the line is over 1 MB; split it into sentences")
    if _UNDECODED in text:
        fault = f"the line is not valid {encoding}; {_ENCODING_REMEDY}"
        return Line(number, text.replace(_UNDECODED, "\ufffd"), fault)
    return Line(number, text)
