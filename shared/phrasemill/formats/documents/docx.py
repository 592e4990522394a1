"""Reads the text of a Word document, with its tracked changes accepted, and then its footnotes.

It goes through the same archive and XML readers as a workbook, and so has their limits. python-docx
has none, and leaves out inserted text and text boxes.
"""

import re
from collections.abc import Iterator
from itertools import islice
from xml.etree.ElementTree import Element

from phrasemill.errors import PhrasemillError
from phrasemill.formats.documents.document_types import DOCX_PART
from phrasemill.formats.documents.paragraphs import Paragraph
from phrasemill.formats.files.archives import is_zip, open_zip, zip_member
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.xml_stream import iter_elements

_NOTE_PARTS = ("word/footnotes.xml", "word/endnotes.xml")
# A style has an English name in the file, whatever Word's language.
_HEADING_STYLE = re.compile(r"(?i)heading ?\d|title|subtitle")
_MAX_STYLES = 100_000
# Deleted text, a phonetic guide, and the copy of a drawing that is kept for old versions of Word.
_NOT_READ = frozenset({"del", "moveFrom", "rt", "Fallback", "pPr", "rPr"})
_BREAK = "\n"
_CHARACTERS = {"tab": " ", "noBreakHyphen": "-", "br": _BREAK, "cr": _BREAK, "p": _BREAK}


def read_paragraphs(file: StoredFile) -> Iterator[Paragraph]:
    """Yield the paragraphs, with those of tables and text boxes. A line break ends one too."""
    if not is_zip(file):
        raise PhrasemillError(
            f"{file.name} is not a DOCX file inside. Open it, and save it as one."
        )
    archive = open_zip(file)

    def elements(part: str, tag: str) -> Iterator[Element]:
        if part in archive.namelist():
            text = TextFile(zip_member(file, archive, archive.getinfo(part)), "utf-8")
            yield from (node.element for node in islice(iter_elements(text, {tag}), 1, None))

    headings = {
        _attribute(style, "styleId")
        for style in islice(elements("word/styles.xml", "style"), _MAX_STYLES)
        if _HEADING_STYLE.fullmatch(_attribute(style.find("name")) or "") or _is_outlined(style)
    }
    main = next(filter(DOCX_PART.fullmatch, archive.namelist()))
    paragraphs = (p for part in (main, *_NOTE_PARTS) for p in elements(part, "p"))
    for number, paragraph in enumerate(paragraphs, 1):
        style = _attribute(paragraph.find("pPr/pStyle")) or ""
        is_heading = style in headings or bool(_HEADING_STYLE.fullmatch(style))
        for text in "".join(_pieces(paragraph)).split(_BREAK):
            yield Paragraph(text, number, is_heading or _is_outlined(paragraph))


def _pieces(element: Element) -> Iterator[str]:
    """Yield the text that an element shows. The XML reader limits how deep this goes."""
    for child in element:
        if child.tag == "t":
            yield (child.text or "").replace(_BREAK, " ")
        elif child.tag not in _NOT_READ and not _is_hidden(child):
            yield _CHARACTERS.get(child.tag, "")
            yield from _pieces(child)
            yield _BREAK if child.tag == "p" else ""


def _is_hidden(run: Element) -> bool:
    """Return whether a run is hidden text, or the page number in a table of contents."""
    marks = run.findall("rPr/vanish") + run.findall("rPr/webHidden") if run.tag == "r" else []
    return any(_attribute(mark) not in ("0", "false") for mark in marks)


def _is_outlined(element: Element) -> bool:
    """Return whether a style or a paragraph has a level in the outline. Level 9 is body text."""
    return _attribute(element.find("pPr/outlineLvl")) not in (None, "9")


def _attribute(element: Element | None, name: str = "val") -> str | None:
    """Return an element's attribute, whatever its prefix."""
    items = () if element is None else element.items()
    return next((value for key, value in items if key.rpartition(":")[2] == name), None)
