"""XLIFF 1.x and 2.x, which is also what Trados and memoQ keep their bilingual files in."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.inline import text_of
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, language
from phrasemill.formats.localization.xml_stream import elements


def units(file: TextFile) -> Iterator[Unit]:
    declared: dict[str, str] = {}
    codes: dict[str | None, str | None] = {}  # XLIFF 2 keeps them apart, at the top of each unit.
    for line, element in elements(file, {"trans-unit", "segment", "originalData"}, {"file"}):
        if element.tag == "originalData":
            codes = {data.get("id"): data.text for data in element}
            continue
        if element.tag not in ("trans-unit", "segment"):
            declared = {name: declared[name] for name in ("srcLang", "trgLang") if name in declared}
            declared |= element.attrib
            continue
        for code in element.iter("ph") if codes else ():
            code.text = codes.get(code.get("dataRef"))
        source, target = element.find("source"), element.find("target")
        languages = (
            _language(declared.get("source-language") or declared.get("srcLang"), source, ORIGINAL),
            _language(
                declared.get("target-language") or declared.get("trgLang"), target, TRANSLATION
            ),
        )
        sources, targets = _segments(element.find("seg-source")), _segments(target)
        if sources.keys() & targets.keys():
            sides = [(one, targets.get(name)) for name, one in sources.items()]
        else:
            sides = [(element.find("seg-source") if source is None else source, target)]
        for both in sides:
            texts = list(map(text_of, both))
            yield Unit(line, list(zip(languages, texts, strict=True)), _why_not(element, texts))


def _why_not(unit: Element, texts: list[str]) -> str | None:
    """Some tools never change the first state, so that counts only for a copy of the source."""
    about = unit.attrib | next((target.attrib for target in unit.findall("target")), {})
    state = about.get("state", "")
    if about.get("translate") == "no":
        return "not to be translated"
    if state == "needs-translation" or (state in ("new", "initial") and texts[0] == texts[1]):
        return "untranslated"
    is_fuzzy = about.get("state-qualifier") == "fuzzy-match" and state.startswith("needs-")
    return "fuzzy" if is_fuzzy else None


def _language(of_file: str | None, side: Element | None, otherwise: str) -> str:
    return language(of_file, language(None if side is None else side.get("xml:lang"), otherwise))


def _segments(side: Element | None) -> dict[str, Element | None]:
    marks = () if side is None else [m for m in side.iter("mrk") if m.get("mtype") == "seg"]
    return {mark.get("mid") or f"#{place}": mark for place, mark in enumerate(marks)}
