"""A reader for XLIFF 1.x and 2.x, in which Trados and memoQ also keep their bilingual files."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.inline import is_space_code, outermost, text_of
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, code_or_default
from phrasemill.formats.localization.xml_stream import iter_elements


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each segment that both sides mark, or else for each whole unit."""
    declared: dict[str, str] = {}
    codes: dict[str | None, str | None] = {}  # XLIFF 2 lists inline codes at a unit's top.
    for line, element in iter_elements(file, {"trans-unit", "segment", "originalData"}, {"file"}):
        if element.tag == "originalData":
            codes = {data.get("id"): " " if is_space_code(data.text) else "" for data in element}
            continue
        if element.tag not in ("trans-unit", "segment"):
            declared = {name: declared[name] for name in ("srcLang", "trgLang") if name in declared}
            declared |= element.attrib
            continue
        if codes:
            for code in element.iter("ph"):
                code.text = codes.get(code.get("dataRef"))
        source, target = element.find("source"), element.find("target")
        source_tag = declared.get("source-language") or declared.get("srcLang")
        target_tag = declared.get("target-language") or declared.get("trgLang")
        source_language = _side_language(source_tag, source, ORIGINAL)
        target_language = _side_language(target_tag, target, TRANSLATION)
        sources, targets = _segments(element.find("seg-source")), _segments(target)
        if sources.keys() & targets.keys():
            sides = [(segment, targets.get(name)) for name, segment in sources.items()]
        else:
            sides = [(element.find("seg-source") if source is None else source, target)]
        attributes = element.attrib | ({} if target is None else target.attrib)
        for side_elements in sides:
            source_text, target_text = map(text_of, side_elements)
            texts = [(source_language, source_text), (target_language, target_text)]
            yield Unit(line, texts, _skip_reason(attributes, is_copy=source_text == target_text))


def _skip_reason(attributes: dict[str, str], *, is_copy: bool) -> str | None:
    """Return why a unit and its target, with these attributes, are no finished translation.

    Some tools never change the initial state, so that counts only for a copy of the source.
    """
    state = attributes.get("state", "")
    if attributes.get("translate") == "no":
        return "not to be translated"
    if state == "needs-translation" or (state in ("new", "initial") and is_copy):
        return "untranslated"
    is_fuzzy = attributes.get("state-qualifier") == "fuzzy-match" and state.startswith("needs-")
    return "fuzzy" if is_fuzzy else None


def _side_language(file_tag: str | None, side: Element | None, default: str) -> str:
    """Return the language that the file declares, or else the element's, or else the default."""
    side_tag = None if side is None else side.get("xml:lang")
    return code_or_default(file_tag, code_or_default(side_tag, default))


def _segments(side: Element | None) -> dict[str, Element | None]:
    """Return a side's marked segments by their identifiers."""
    marks = () if side is None else outermost(side, _is_segment)
    return {mark.get("mid") or f"#{index}": mark for index, mark in enumerate(marks)}


def _is_segment(element: Element) -> bool:
    return element.tag == "mrk" and element.get("mtype") == "seg"
