"""TBX-Basic, as ISO 30042:2019 spells it and as its 2008 edition does."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from phrasemill.errors import ConflictError
from phrasemill.formats.writers.tmx import NOT_XML
from phrasemill.languages import LanguagePair
from phrasemill_coordinator.glossary.rows import GlossaryRow


class _Names(NamedTuple):
    root: str
    header: str
    concept: str
    language: str
    term: str
    attributes: dict[str, str]


_NEW = _Names(
    *("tbx", "tbxHeader", "conceptEntry", "langSec", "termSec"),
    {"xmlns": "urn:iso:std:iso:30042:ed-2", "type": "TBX-Basic", "style": "dca"},
)
_OLD = _Names("martif", "martifHeader", "termEntry", "langSet", "tig", {"type": "TBX-Basic"})


def document(terms: Sequence[Sequence[GlossaryRow]], pair: LanguagePair, *, is_old: bool) -> bytes:
    """Each term has its translations, the preferred one first."""
    if not terms:
        raise ConflictError(
            "The glossary is empty, and TBX needs a term. Add pairs, or try --min-count 1."
        )
    names = _OLD if is_old else _NEW
    root = Element(names.root, {**names.attributes, "xml:lang": pair.source})
    about = SubElement(SubElement(SubElement(root, names.header), "fileDesc"), "sourceDesc")
    _add(about, "p", "Terms extracted by phrasemill")
    body = SubElement(SubElement(root, "text"), "body")
    for number, rows in enumerate(terms, 1):
        concept = SubElement(body, names.concept, id=f"c{number}")
        source, target = (SubElement(concept, names.language, {"xml:lang": code}) for code in pair)
        _add(own := SubElement(source, names.term), "term", rows[0].source)
        _add(own, "descrip", rows[0].source_example, type="context")
        for row in rows:
            status = "preferredTerm" if row is rows[0] else "admittedTerm"
            _add(own := SubElement(target, names.term), "term", row.target)
            _add(own, "termNote", f"{status}-admn-sts", type="administrativeStatus")
            _add(own, "descrip", row.target_example, type="context")
            _add(own, "note", f"count {row.occurrences}, score {row.score:g}")
    indent(root)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n%b\n' % tostring(root, "unicode").encode()


def _add(parent: Element, tag: str, text: str, **attributes: str) -> None:
    if text:
        SubElement(parent, tag, attributes).text = NOT_XML.sub(" ", text)
