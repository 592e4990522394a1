"""TBX, in the spellings of 2008 and of 2019."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.inline import text_of
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, language
from phrasemill.formats.localization.xml_stream import elements


def units(file: TextFile) -> Iterator[Unit]:
    """A concept's terms, its synonyms too: the preferred first, and the deprecated last."""
    found = elements(file, {"termEntry", "conceptEntry"})
    original = language(next(found).element.get("xml:lang"), ORIGINAL)
    for line, concept in found:
        sections = (one for one in concept if one.tag in ("langSet", "langSec"))
        texts = [
            (language(one.get("xml:lang") or one.get("lang"), TRANSLATION), text_of(term))
            for one in sections
            for group in sorted(one, key=_standing)
            for term in group.iter("term")
        ]
        yield Unit(line, sorted(texts, key=lambda text: text[0] != original))


def _standing(group: Element) -> int:
    notes = [(note.text or "").strip().lower() for note in group.iter("termNote")]
    is_spurned = any(note.startswith(("deprecated", "superseded", "notrec")) for note in notes)
    return is_spurned - any(note.startswith("preferred") for note in notes)
