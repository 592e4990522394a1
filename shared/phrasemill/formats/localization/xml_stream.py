"""A stream of the elements of an XML file, which holds few in memory and loads no other file."""

import html.entities
import re
from collections.abc import Container, Generator, Iterator
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.input_file import UNDECODED
from phrasemill.formats.files.text_file import TextFile, undecodable_reason
from phrasemill.formats.stored_unit import MAX_DEPTH, NOT_XML

MAX_UNIT_BYTES = 16 << 20  # Bytes, and the same for any one tag or comment.
MAX_UNIT_NODES = 200_000  # Elements and attributes. A full row of a spreadsheet has half as many.
MAX_NAMES = 10_000
MAX_ENTITIES, MAX_ENTITY_LENGTH = 1000, 256

_TOO_MANY_NODES = f"a unit has over {MAX_UNIT_NODES:,} elements and attributes; split or remove it"
_REFERENCE = re.compile(r"&([^&;]++);")
# XML forbids the characters of `NOT_XML`, but translation tools write them, bare and by number.
_NUMBERED_CONTROL = re.compile(
    r"&#(?:x0{0,4}(?:[0-8BCEF]|1[0-9A-F]|FFF[EF])|0{0,4}(?:[0-8]|1[124-9]|2[0-9]|3[01]));", re.I
)
# Programs that count in UTF-16 write an emoji as two references. One alone is no character.
_HIGH = "&#(?:x0{0,4}D[89AB][0-9A-F]{2}|0{0,3}5[56][0-9]{3});"
_SURROGATES = re.compile("(?:&#(?:x0{0,4}D[89A-F][0-9A-F]{2}|0{0,3}5[5-7][0-9]{3});)+", re.I)
_UNFINISHED_REFERENCE = re.compile(rf"(?:{_HIGH})?(?:&[#\w]{{0,11}})?\Z", re.I)
_MAX_REFERENCE_LENGTH = 12
_OTHER_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)")
_TRUNCATION_ERRORS = (
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


Tags = Container[str]


class XmlNode(NamedTuple):
    """An element, with the line on which it starts."""

    line: int
    element: Element  # Tags have no prefix; attributes keep theirs.
    depth: int  # 1 for the root.


def iter_elements(file: TextFile, tags: Tags, bare_tags: Tags = ()) -> Generator[XmlNode]:
    """Yield the root, and then the elements that have these tags.

    Those in `tags` come whole. The root and those in `bare_tags` have only attributes.
    """
    return _Reader(file, tags, bare_tags).read()


class _Reader:
    """An Expat parser with limits on nesting, on the size of a unit and on entities."""

    def __init__(self, file: TextFile, tags: Tags, bare_tags: Tags) -> None:
        self._file, self._tags, self._bare_tags = file, tags, bare_tags
        self._ready: list[XmlNode] = []
        self._builder: TreeBuilder | None = None
        self._depth = self._unit_depth = self._unit_line = self._unit_start = 0
        self._blank_lines = self._expanded = self._unit_nodes = 0
        self._pending_attributes = self._declared_attributes = 0
        self._entities: dict[str, int] = {}  # The length of each.
        # Expat opens no file and no connection unless a handler does it.
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = parser.specified_attributes = True
        parser.UseForeignDTD(True)  # So that `&nbsp;` is handed to us, and is no error.
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.ExternalEntityRefHandler = self._skip_dtd
        parser.StartElementHandler, parser.EndElementHandler = self._on_start, self._on_end
        parser.EntityDeclHandler = self._on_entity
        parser.AttlistDeclHandler = self._on_attribute_declaration
        parser.SkippedEntityHandler = self._on_unknown_entity

    def read(self) -> Generator[XmlNode]:
        fed, lines = 0, 1
        for chunk in self._clean_chunks():
            if (index := chunk.find(UNDECODED)) >= 0:
                line = lines + chunk.count("\n", 0, index)
                self._refuse(undecodable_reason(self._file.encoding), line)
            lines += chunk.count("\n")
            fed += len(data := chunk.encode())
            self._parse(data)
            self._check_limits(chunk, fed)
            yield from self._ready
            self._ready.clear()
        self._parse(b"")
        yield from self._ready

    @property
    def _offset(self) -> int:
        return self._parser.CurrentByteIndex

    def _clean_chunks(self) -> Iterator[str]:
        """Yield the text in chunks that split no character reference, with controls as spaces."""
        pending, is_first = "", True
        for raw in self._file.chunks():
            start = 0
            if is_first:  # Expat takes nothing before the declaration.
                start = len(raw) - len(raw.lstrip("\ufeff \t\n"))
                self._blank_lines = raw.count("\n", 0, start)
            chunk, is_first = pending + raw[start:], False
            end = _UNFINISHED_REFERENCE.search(
                chunk, max(len(chunk) - 2 * _MAX_REFERENCE_LENGTH, 0)
            )
            assert end
            chunk, pending = chunk[: end.start()], end[0]
            if "&#" in chunk:
                chunk = _SURROGATES.sub(_join_surrogates, _NUMBERED_CONTROL.sub(" ", chunk))
            if chunk:
                yield NOT_XML.sub(" ", chunk)
        if pending:
            yield pending

    def _parse(self, data: bytes) -> None:
        try:
            self._parser.Parse(data, not data)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if cause in _TRUNCATION_ERRORS:
                self._refuse("the file is cut short; copy or export it again", error.lineno)
            problem = f"the XML is damaged at column {error.offset + 1} ({cause})"
            self._refuse(f"{problem}; mend it, or export it again", error.lineno)

    def _on_start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            self._refuse(f"elements are nested over {MAX_DEPTH} deep; export the file again")
        tag = tag.rpartition(":")[2]
        if not self._builder and tag in self._tags and self._depth > 1:
            self._builder, self._unit_depth = TreeBuilder(), self._depth
            self._unit_line, self._unit_start = self._line, self._offset
            self._parser.CharacterDataHandler, self._unit_nodes = self._builder.data, 0
        if self._builder:
            self._unit_nodes += 1 + len(attributes)
            if self._unit_nodes > MAX_UNIT_NODES:
                self._refuse(_TOO_MANY_NODES)
            self._builder.start(tag, attributes)
        elif tag in self._bare_tags or self._depth == 1:
            self._ready.append(XmlNode(self._line, Element(tag, attributes), self._depth))

    def _on_end(self, tag: str) -> None:
        if self._builder:
            element = self._builder.end(tag.rpartition(":")[2])
            if self._depth == self._unit_depth:
                self._ready.append(XmlNode(self._unit_line, element, self._depth))
                self._builder = self._parser.CharacterDataHandler = None
        self._depth -= 1

    def _check_limits(self, chunk: str, fed: int) -> None:
        """Refuse what has grown too large, after a chunk has brought the bytes read to `fed`."""
        if fed - (self._unit_start if self._builder else self._offset) > MAX_UNIT_BYTES:
            self._refuse(f"a unit or tag is over {MAX_UNIT_BYTES >> 20} MB; split or remove it")
        # Expat builds a tag's attributes, and expands their entities, only at its end.
        is_in_one_tag = fed - self._offset > len(chunk)
        self._pending_attributes = (
            self._pending_attributes + chunk.count("=") if is_in_one_tag else 0
        )
        if self._pending_attributes > MAX_UNIT_NODES:
            self._refuse(_TOO_MANY_NODES)
        if self._entities:
            self._expanded += sum(self._entities.get(name, 0) for name in _REFERENCE.findall(chunk))
            if self._expanded > MAX_UNIT_BYTES + fed:
                self._refuse(
                    "entities make the text over twice as large as the file; write them out"
                )
        if len(self._parser.intern) > MAX_NAMES:
            self._refuse(
                f"it has over {MAX_NAMES:,} kinds of element and attribute; export it again"
            )

    def _on_attribute_declaration(self, *_: object) -> None:
        """Limit the declared attributes, since Expat goes through them at each of their tags."""
        self._declared_attributes += 1
        if self._declared_attributes > MAX_ENTITIES:
            self._refuse(f"its DTD declares over {MAX_ENTITIES:,} attributes; remove the DTD")

    def _on_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        """Refuse an entity declaration that is external, nested or past the limits."""
        self._entities[f"%{name}" if is_parameter else name] = len(value or "")
        if value is None and not is_parameter:
            self._refuse(f"entity {name} names another file, which is never read; write it out")
        is_large = len(value or "") > MAX_ENTITY_LENGTH or len(self._entities) > MAX_ENTITIES
        if is_large or _OTHER_ENTITY.search(value or "") or (is_parameter and "%" in (value or "")):
            self._refuse(
                f"entity {name} is past the limit of {MAX_ENTITIES:,} entities, each of "
                f"{MAX_ENTITY_LENGTH} characters and with no other inside; write it out"
            )

    def _skip_dtd(self, context: str | None, *_: object) -> int:
        """Treat an external DTD as empty."""
        self._parser.ExternalEntityParserCreate(context).Parse(b"", True)
        return 1

    def _on_unknown_entity(self, name: str, is_parameter: bool) -> None:
        """Expand an undeclared entity as HTML does, or refuse it if HTML has no such entity."""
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


def _join_surrogates(references: re.Match[str]) -> str:
    """Return the characters that some references to UTF-16's code units stand for."""
    numbers = (number.lower() for number in re.findall(r"&#(\w+);", references[0]))
    units = "".join(chr(int(n[1:], 16) if n[0] == "x" else int(n)) for n in numbers)
    return units.encode("utf-16-be", "surrogatepass").decode("utf-16-be", "replace")
