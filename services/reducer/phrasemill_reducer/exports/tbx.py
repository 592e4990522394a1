"""The writer of TBX-Basic, in the form of ISO 30042:2019 or of its 2008 edition."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from phrasemill.errors import ConflictError
from phrasemill.formats.stored_unit import NOT_XML
from phrasemill.languages import LanguagePair
from phrasemill_reducer.glossary.rows import GlossaryRow


class _Tags(NamedTuple):
    """The names of the elements that differ between the two editions."""

    root: str
    header: str
    concept: str
    language: str
    term: str


_NEW_TAGS = _Tags("tbx", "tbxHeader", "conceptEntry", "langSec", "termSec")
_OLD_TAGS = _Tags("martif", "martifHeader", "termEntry", "langSet", "tig")
_NEW_ATTRIBUTES = {"xmlns": "urn:iso:std:iso:30042:ed-2", "type": "TBX-Basic", "style": "dca"}
_OLD_ATTRIBUTES = {"type": "TBX-Basic"}


def document(terms: Sequence[Sequence[GlossaryRow]], pair: LanguagePair, *, is_old: bool) -> bytes:
    """Return a TBX document. Each term is a list of its translations, the preferred one first."""
    if not terms:
        raise ConflictError(
            "The glossary is empty, and TBX needs a term. Add pairs, or try --min-count 1."
        )
    tags, attributes = (_OLD_TAGS, _OLD_ATTRIBUTES) if is_old else (_NEW_TAGS, _NEW_ATTRIBUTES)
    root = Element(tags.root, {**attributes, "xml:lang": pair.source})
    description = SubElement(SubElement(SubElement(root, tags.header), "fileDesc"), "sourceDesc")
    _add(description, "p", "Terms extracted by phrasemill")
    body = SubElement(SubElement(root, "text"), "body")
    for number, rows in enumerate(terms, 1):
        concept = SubElement(body, tags.concept, id=f"c{number}")
        _add(concept, "note", rows[0].type and f"name: {rows[0].type}")
        source, target = (SubElement(concept, tags.language, {"xml:lang": code}) for code in pair)
        _add(section := SubElement(source, tags.term), "term", rows[0].source)
        _add(section, "descrip", rows[0].source_example, type="context")
        for row in rows:
            status = "preferredTerm" if row is rows[0] else "admittedTerm"
            _add(section := SubElement(target, tags.term), "term", row.target)
            _add(section, "termNote", f"{status}-admn-sts", type="administrativeStatus")
            _add(section, "descrip", row.target_example, type="context")
            _add(section, "note", f"count {row.occurrences}, score {row.score:g}")
    indent(root)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n%b\n' % tostring(root, "unicode").encode()


def _add(parent: Element, tag: str, text: str, **attributes: str) -> None:
    """Add a child element with this text, unless the text is empty."""
    if text:
        SubElement(parent, tag, attributes).text = NOT_XML.sub(" ", text)
