"""TMX 1.1 to 1.4."""

from collections.abc import Iterator

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.inline import text_of
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, language
from phrasemill.formats.localization.xml_stream import elements


def units(file: TextFile) -> Iterator[Unit]:
    original = ORIGINAL
    for line, element in elements(file, {"tu"}, {"header"}):
        if element.tag == "header":
            original = language(element.get("srclang"), ORIGINAL)
        elif element.tag == "tu":
            texts = [
                (
                    language(
                        one.get("xml:lang") or one.get("lang"), TRANSLATION if k else original
                    ),
                    text_of(one.find("seg")),
                )
                for k, one in enumerate(element.findall("tuv"))
            ]
            yield Unit(line, sorted(texts, key=lambda text: text[0] != original))
