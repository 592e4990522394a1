"""A reader for XLIFF 1.x and 2.x, in which Trados and memoQ also keep their bilingual files."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization import xliff_states
from phrasemill.formats.localization.units import (
    ORIGINAL,
    TRANSLATION,
    Skip,
    Unit,
    code_or_default,
    notes_of,
)
from phrasemill.formats.localization.xliff_codes import (
    expand_phrase_codes,
    resolve_codes,
    tmx_segments,
)
from phrasemill.formats.localization.xml_stream import iter_elements
from phrasemill.formats.markup.inline_codes import outermost, text_of
from phrasemill.formats.stored_unit import Metadata, new_unit

_CONTAINERS = {"file", "group", "unit"}
_WHOLE = {"trans-unit", "segment", "originalData", "notes", "tag"}
# Trados lists all of a document's tags before its units. Past these limits they stay unnamed.
_MAX_TAGS, _MAX_TAG_LENGTH = 100_000, 1000
_MAX_REPEATED = 50  # Attributes of a unit that each of its segments gets.
_NOT_METADATA = ("id", "xmlns", "xml:")

Sides = tuple[Element | None, Element | None]


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each segment that both sides mark, or else for each whole unit."""
    return _Reader(file).read()


class _Reader:
    """A reader that remembers what a segment inherits from the elements around it."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._around: list[tuple[int, Element]] = []  # The open containers, with their depths.
        self._native: dict[str | None, tuple[str, str]] = {}
        self._notes: Metadata = ()

    def read(self) -> Iterator[Unit]:
        for line, element, depth in iter_elements(self._file, _WHOLE, _CONTAINERS):
            while self._around and self._around[-1][0] >= depth:
                self._around.pop()
            if element.tag in ("trans-unit", "segment"):
                yield from self._units(line, element)
                self._notes = ()
            elif element.tag == "originalData":
                self._native = {data.get("id"): (data.text or "", "") for data in element}
            elif element.tag == "notes":
                self._notes = notes_of(element, "note")
            elif element.tag == "tag":
                self._add_trados_tag(element)
            else:
                self._around.append((depth, element))
                if element.tag != "group":
                    self._native, self._notes = {}, ()

    @cached_property
    def _sets_states(self) -> bool:
        return xliff_states.has_confirmed_state(self._file)

    def _add_trados_tag(self, tag: Element) -> None:
        start = tag.findtext("bpt") or tag.findtext("ph") or ""
        end = tag.findtext("ept") or ""
        if len(self._native) < _MAX_TAGS and len(start + end) <= _MAX_TAG_LENGTH:
            self._native[tag.get("id")] = start, end

    def _inherited(self, *names: str) -> str | None:
        """Return the value of the nearest container that has one of these attributes."""
        values = (element.get(name) for _, element in reversed(self._around) for name in names)
        return next(filter(None, values), None)

    def _units(self, line: int, unit: Element) -> Iterator[Unit]:
        if self._native:
            resolve_codes(unit, self._native)
        if "m:confirmed" in unit.attrib:
            expand_phrase_codes(unit)
        source, target = unit.find("source"), unit.find("target")
        languages = (
            _side_language(self._inherited("source-language", "srcLang"), source, ORIGINAL),
            _side_language(self._inherited("target-language", "trgLang"), target, TRANSLATION),
        )
        attributes = unit.attrib | ({} if target is None else target.attrib)
        reasons = {
            copy: self._skip_reason(unit, attributes, is_copy=copy) for copy in (False, True)
        }
        trados = {seg.get("id", "").replace(" ", "_x0020_"): seg.attrib for seg in unit.iter("seg")}
        repeated = [("id", self._id(unit)), *_properties(attributes)]
        metadata = [*repeated, *self._notes, *notes_of(unit, "note"), *_contexts(unit)]
        # The notes, and whatever is long, go with the unit's first segment alone.
        repeated = [item for item in repeated[:_MAX_REPEATED] if len(item[1]) <= _MAX_TAG_LENGTH]
        for name, sides in _segment_sides(unit).items():
            texts = list(map(text_of, sides))
            states = [trados[name]] if name in trados else []
            if not name:  # The unit is read whole, so all its segments must be confirmed.
                states = list(trados.values())
            in_trados = next(filter(None, map(xliff_states.trados_reason, states)), None)
            own = [*metadata, ("segment", name), *_properties(states[0] if states else {})]
            yield Unit(
                line,
                list(zip(languages, texts, strict=True)),
                reasons[texts[0] == texts[1]] or in_trados,
                to_tmx=partial(_as_tmx, own, languages, sides),
            )
            metadata = repeated

    def _id(self, unit: Element) -> str:
        """Return the id of a `<trans-unit>`, or that of the `<unit>` which has a segment."""
        owner = self._around[-1][1] if unit.tag == "segment" and self._around else unit
        return owner.get("id", "")

    def _skip_reason(
        self, unit: Element, attributes: dict[str, str], *, is_copy: bool
    ) -> Skip | None:
        if (unit.get("translate") or self._inherited("translate")) == "no":
            return Skip.NOT_TRANSLATABLE
        if unit.get("state") == "initial" and not is_copy and self._sets_states:
            return Skip.UNCONFIRMED
        if unit.tag == "segment":
            attributes = {"state": "initial"} | attributes
        reason = xliff_states.standard_reason(attributes, is_copy=is_copy)
        return reason or xliff_states.tool_reason(attributes)


def _segment_sides(unit: Element) -> dict[str, Sides]:
    """Return the segments that both sides mark, by id, or else the whole unit under no id."""
    source, segmented, target = map(unit.find, ("source", "seg-source", "target"))
    sources, targets = _segments(segmented), _segments(target)
    if sources.keys() & targets.keys():
        return {name: (segment, targets.get(name)) for name, segment in sources.items()}
    return {"": (segmented if source is None else source, target)}


def _as_tmx(metadata: Metadata, languages: Sequence[str], sides: Sides, *order: int) -> Element:
    """Return a segment as a TMX unit, with its sides in this order."""
    return new_unit(metadata, [languages[k] for k in order], tmx_segments(sides[k] for k in order))


def _properties(attributes: dict[str, str]) -> Metadata:
    return [item for item in attributes.items() if not item[0].startswith(_NOT_METADATA)]


def _contexts(unit: Element) -> Metadata:
    """Return what a unit's `<context>` elements say, such as the file that it is from."""
    contexts = unit.findall("context-group/context")
    return [(context.get("context-type", "context"), context.text or "") for context in contexts]


def _side_language(file_tag: str | None, side: Element | None, default: str) -> str:
    """Return the language that the file declares, or else the element's, or else the default."""
    side_tag = None if side is None else side.get("xml:lang")
    return code_or_default(file_tag, code_or_default(side_tag, default))


def _segments(side: Element | None) -> dict[str, Element]:
    """Return a side's marked segments by their identifiers."""
    marks = () if side is None else outermost(side, _is_segment)
    return {mark.get("mid") or f"#{index}": mark for index, mark in enumerate(marks)}


def _is_segment(element: Element) -> bool:
    return element.tag == "mrk" and element.get("mtype") == "seg"
