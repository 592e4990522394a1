"""A reader for translation memories in TMX 1.1 to 1.4."""

from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, element_language
from phrasemill.formats.localization.xml_stream import iter_elements
from phrasemill.formats.markup.inline_codes import text_of
from phrasemill.formats.stored_unit import MARKUP_PROPERTY
from phrasemill.languages import declared_code

# Each export of the corpus writes these afresh.
_OWN_PROPERTIES = ("x-score", "x-corpus", "x-file", "x-line", MARKUP_PROPERTY)


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each `<tu>`, with the header's source language first."""
    original, is_export = ORIGINAL, False
    for line, element, _ in iter_elements(file, {"tu"}, {"header"}):
        if element.tag == "header":
            original = declared_code(element.get("srclang", "")) or ORIGINAL
            is_export = element.get("creationtool") == "phrasemill"
        elif element.tag == "tu":
            variants = [
                (element_language(tuv, TRANSLATION if k else original), tuv)
                for k, tuv in enumerate(element.findall("tuv"))
            ]
            variants.sort(key=lambda variant: variant[0] != original)
            yield Unit(
                line,
                [(language, text_of(tuv.find("seg"))) for language, tuv in variants],
                to_tmx=partial(_two_variants, element, [tuv for _, tuv in variants], is_export),
                is_literal=is_export and all(c.get("type") != MARKUP_PROPERTY for c in element),
            )


def _two_variants(
    unit: Element, variants: list[Element], is_export: bool, source: int, target: int
) -> Element:
    """Return a copy of a unit that has only two of its languages."""
    kept = Element("tu", unit.attrib)
    for child in unit:
        if child.tag != "tuv" and not (is_export and child.get("type") in _OWN_PROPERTIES):
            kept.append(child)
    kept.extend([variants[source], variants[target]])
    for element in (*kept, *variants[source], *variants[target]):
        element.tail = None  # The file's indentation.
        element.text = None if element.tag == "tuv" else element.text
    return kept
