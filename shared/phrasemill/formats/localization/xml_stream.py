"""Reads the elements of an XML file one by one. It loads nothing else, and holds only one."""

import html.entities
import re
from collections.abc import Container, Generator, Iterator
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.encodings import UNDECODED
from phrasemill.formats.files.text_file import TextFile, not_valid

DEEPEST = 200
LARGEST_UNIT = 16 << 20  # Bytes, and the same for any one tag or comment.
MOST_ENTITIES, LONGEST_ENTITY = 1000, 256

# XML forbids these, but translation tools write them, both bare and by number.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NUMBERED_CONTROL = re.compile(
    r"&#(?:x0{0,4}(?:[0-8BCEF]|1[0-9A-F]|FFF[EF])|0{0,4}(?:[0-8]|1[124-9]|2[0-9]|3[01]));", re.I
)
_LONGEST_REFERENCE = 12
_OTHER_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)")
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


class Found(NamedTuple):
    line: int
    element: Element  # Tags have no prefix; attributes keep theirs.


def elements(file: TextFile, whole: Container[str], bare: Container[str] = ()) -> Generator[Found]:
    """The root, and then those with these tags. The root and `bare` ones have only attributes."""
    return _Reader(file, whole, bare).read()


class _Reader:
    def __init__(self, file: TextFile, whole: Container[str], bare: Container[str]) -> None:
        self._file, self._whole, self._bare = file, whole, bare
        self._found: list[Found] = []
        self._builder: TreeBuilder | None = None
        self._depth = self._unit_depth = self._unit_line = self._unit_start = 0
        self._entities = self._blank_lines = self._expanded = 0
        # Expat opens no file and no connection unless a handler does it.
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = parser.specified_attributes = True
        parser.UseForeignDTD(True)  # So that `&nbsp;` is handed to us, and is no error.
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.ExternalEntityRefHandler = self._pass_over
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler, parser.SkippedEntityHandler = self._declared, self._undeclared

    def read(self) -> Generator[Found]:
        fed, lines = 0, 1
        for piece in self._pieces():
            if (place := piece.find(UNDECODED)) >= 0:
                self._refuse(not_valid(self._file.encoding), lines + piece.count("\n", 0, place))
            lines += piece.count("\n")
            fed += len(data := piece.encode())
            self._parse(data)
            if fed - (self._unit_start if self._builder else self._place) > LARGEST_UNIT:
                self._refuse(f"a unit or tag is over {LARGEST_UNIT >> 20} MB; split or remove it")
            yield from self._found
            self._found.clear()
        self._parse(b"")
        yield from self._found

    @property
    def _place(self) -> int:
        return self._parser.CurrentByteIndex

    def _pieces(self) -> Iterator[str]:
        held, is_first = "", True
        for whole in self._file.pieces():
            start = 0
            if is_first:  # Expat takes nothing before the declaration.
                start = len(whole) - len(whole.lstrip("\ufeff \t\n"))
                self._blank_lines = whole.count("\n", 0, start)
            piece, is_first = held + whole[start:], False
            cut = piece.rfind("&", -_LONGEST_REFERENCE)
            piece, held = (piece[:cut], piece[cut:]) if cut > 0 else (piece, "")
            if piece:
                yield _CONTROL.sub(
                    " ", _NUMBERED_CONTROL.sub(" ", piece) if "&#" in piece else piece
                )
        if held:
            yield held

    def _parse(self, data: bytes) -> None:
        try:
            self._parser.Parse(data, not data)
        except expat.ExpatError as error:
            if error.code in _CUT_SHORT:
                self._refuse("the file is cut short; copy or export it again", error.lineno)
            self._refuse(
                f"the XML is damaged at column {error.offset + 1} ({expat.ErrorString(error.code)})"
                "; mend it, or export it again",
                error.lineno,
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > DEEPEST:
            self._refuse(f"elements are nested over {DEEPEST} deep; export the file again")
        tag = tag.rpartition(":")[2]
        if not self._builder and tag in self._whole and self._depth > 1:
            self._builder, self._unit_depth = TreeBuilder(), self._depth
            self._unit_line, self._unit_start = self._line, self._place
            self._parser.CharacterDataHandler = self._text if self._entities else self._builder.data
        if self._builder:
            self._builder.start(tag, attributes)
        elif tag in self._bare or self._depth == 1:
            self._found.append(Found(self._line, Element(tag, attributes)))

    def _end(self, tag: str) -> None:
        if self._builder:
            element = self._builder.end(tag.rpartition(":")[2])
            if self._depth == self._unit_depth:
                self._found.append(Found(self._unit_line, element))
                self._builder = self._parser.CharacterDataHandler = None
        self._depth -= 1

    def _text(self, text: str) -> None:
        self._expanded += len(text)
        if self._expanded > LARGEST_UNIT + 2 * self._place:
            self._refuse("entities make the text over twice as large as the file; write them out")
        if self._builder:
            self._builder.data(text)

    def _declared(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        self._entities += 1
        if value is None and not is_parameter:
            self._refuse(f"entity {name} names another file, which is never read; write it out")
        is_large = len(value or "") > LONGEST_ENTITY or self._entities > MOST_ENTITIES
        if is_large or _OTHER_ENTITY.search(value or "") or (is_parameter and "%" in (value or "")):
            self._refuse(
                f"entity {name} is past the limit of {MOST_ENTITIES:,} entities, each of "
                f"{LONGEST_ENTITY} characters and with no other inside; write it out"
            )

    def _pass_over(self, context: str | None, *_: object) -> int:
        """Takes a DTD for empty."""
        self._parser.ExternalEntityParserCreate(context).Parse(b"", True)
        return 1

    def _undeclared(self, name: str, is_parameter: bool) -> None:
        if self._builder and not is_parameter:
            if f"{name};" not in html.entities.html5:
                self._refuse(f"entity {name} is not declared in the file; write it out")
            self._builder.data(html.entities.html5[f"{name};"])

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _refuse(self, reason: str, line: int | None = None) -> NoReturn:
        number = self._line if line is None else line + self._blank_lines
        raise PhrasemillError(f"{self._file.name}, line {number}: {reason}.")
