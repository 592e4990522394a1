"""A reader for TBX termbases, with the element names of 2008 or of 2019."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit, element_language
from phrasemill.formats.localization.xml_stream import iter_elements
from phrasemill.formats.markup.inline_codes import outermost, text_of
from phrasemill.languages import declared_code

# In the DCT style of TBX, each kind of note is an element of its own.
_STATUS_TAGS = ("termNote", "administrativeStatus", "normativeAuthorization", "usageStatus")


def read_units(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each concept, with its synonyms: preferred first, and deprecated last."""
    stream = iter_elements(file, {"termEntry", "conceptEntry"})
    original = declared_code(next(stream).element.get("xml:lang", "")) or ORIGINAL
    for line, concept, _ in stream:
        sections = (section for section in concept if section.tag in ("langSet", "langSec"))
        texts = [
            (element_language(section, TRANSLATION), text_of(term))
            for section in sections
            for group in sorted(section, key=_preference_rank)
            for term in outermost(group, lambda element: element.tag == "term")
        ]
        texts.sort(key=lambda text: text[0] != original)
        yield Unit(line, texts, metadata=[("id", concept.get("id", ""))], is_literal=True)


def _preference_rank(group: Element) -> int:
    """Return -1 for a preferred term, 1 for a deprecated one, and 0 for neither or both."""
    statuses = (element for element in group.iter() if element.tag in _STATUS_TAGS)
    notes = [(status.text or "").strip().lower() for status in statuses]
    is_deprecated = any(note.startswith(("deprecated", "superseded", "notrec")) for note in notes)
    return is_deprecated - any(note.startswith("preferred") for note in notes)
