"""TMX 1.1 to 1.4."""

from collections.abc import Iterator

from phrasemill.formats.documents.inline import text_of
from phrasemill.formats.documents.units import ORIGINAL, TRANSLATION, Unit, language
from phrasemill.formats.documents.xml_stream import elements
from phrasemill.formats.lines import TextFile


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
