"""A reader for translation memories in TMX 1.1 to 1.4."""

from collections.abc import Iterator

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.inline import text_of
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, element_language
from phrasemill.formats.localization.xml_stream import iter_elements
from phrasemill.languages import declared_code


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each `<tu>`, with the header's source language first."""
    original = ORIGINAL
    for line, element in iter_elements(file, {"tu"}, {"header"}):
        if element.tag == "header":
            original = declared_code(element.get("srclang", "")) or ORIGINAL
        elif element.tag == "tu":
            texts = [
                (element_language(tuv, TRANSLATION if k else original), text_of(tuv.find("seg")))
                for k, tuv in enumerate(element.findall("tuv"))
            ]
            yield Unit(line, sorted(texts, key=lambda text: text[0] != original))
