"""A file to pre-translate, as text that gives its own bytes back."""

import codecs
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.detection.file_format import document_format
from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.gettext import po as po_reader
from phrasemill.formats.localization import xliff as xliff_reader
from phrasemill.formats.pretranslation import po, xliff
from phrasemill.formats.pretranslation.empty_targets import Draft, apply_edits

MAX_BYTES = 64 << 20  # The file is held in memory.

_XML_START = re.compile(r"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:xliff|tmx)\b)")
_DECLARED = re.compile(
    r"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)|Content-Type:.*charset=([\w.-]+)"""
)
_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def bilingual_format(file: TextFile) -> InputFormat | None:
    """Return whether a file is PO or XLIFF, or None for lines of text. Refuse other documents."""
    if po_reader.is_catalog(file):
        return InputFormat.PO
    if not _XML_START.match(file.start):
        return None
    if (found := document_format(file)) not in (None, InputFormat.XLIFF):
        raise UsageError(
            f"{file.name} is a {found} file. Give XLIFF, PO, or a sentence on each line."
        )
    return found


class Document:
    """A PO or XLIFF file, with the languages that it declares and its empty targets."""

    def __init__(self, file: TextFile, kind: InputFormat) -> None:
        self._name, self._is_xml = file.name, kind is InputFormat.XLIFF
        with file.stored.open() as stream:
            if len(data := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise UsageError(f"{file.name} is over {MAX_BYTES >> 20} MB. Split it.")
        for _ in (xliff_reader if self._is_xml else po_reader).read_units(file):
            pass  # It raises at any damage, and names the line.
        marked = (codec for mark, codec in _WIDE_MARKS.items() if data.startswith(mark))
        self._encoding = next(marked, file.encoding.removesuffix("-sig"))
        self._text = data.decode(self._encoding, "replace")
        if self._text.encode(self._encoding, "replace") != data:
            raise PhrasemillError(
                f"{file.name} would not keep its bytes in {self._encoding}. Convert it to UTF-8."
            )
        if self._is_xml:
            self.languages, self._empty = xliff.read_contents(self._text)
        else:
            unescape = partial(po_reader.unescape, file=file)
            self.languages, self._empty = po.read_contents(self._text, unescape)

    @property
    def sources(self) -> list[str]:
        """Return the distinct texts that need a translation."""
        return list(dict.fromkeys(text for target in self._empty for text in target.sources))

    def filled(
        self, drafts: Mapping[str, Draft], notify: Callable[[str], None]
    ) -> tuple[bytes, int]:
        """Return the file with its empty targets filled, and their number."""
        edits, count, line, counted_to = [], 0, 1, 0
        for position, sources, fill in self._empty:
            try:
                if not drafts.keys() >= set(sources):
                    raise ValueError("it is too long; split it")
                own = fill([drafts[source] for source in sources])
                edits += [edit._replace(text=self._encodable(edit.text)) for edit in own]
                count += 1
            except ValueError as error:
                line, counted_to = line + self._text.count("\n", counted_to, position), position
                notify(f"Left empty {self._name}, line {line}: {error}.")
        return apply_edits(self._text, edits).encode(self._encoding), count

    def _encodable(self, text: str) -> str:
        """Return text as the file's declared encoding can hold it, or raise `ValueError`."""
        encoding = self._encoding
        if (declared := _DECLARED.search(self._text, 0, 10_000)) and "\ufeff" not in self._text[:1]:
            with suppress(LookupError):
                encoding = codecs.lookup(declared[1] or declared[2]).name
        try:
            for codec in (encoding, self._encoding):
                text = text.encode(codec, "xmlcharrefreplace" if self._is_xml else "strict").decode(
                    codec
                )
        except UnicodeError:
            raise ValueError(
                f"{encoding} lacks some of its letters; convert the file to UTF-8"
            ) from None
        return text
