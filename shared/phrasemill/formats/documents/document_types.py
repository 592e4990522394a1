"""Tells which type of document a file is, without loading any reader."""

import re
from enum import StrEnum

from phrasemill.formats.files.archives import is_zip, open_zip
from phrasemill.formats.files.input_file import StoredFile

DOCX_PART = re.compile(r"word/document\d?\.xml")
_HTML = re.compile(
    r"(?is)\s*(?:<\?xml[^>]*>\s*)?(?:<!--.{0,2000}?-->\s*)?<(?:!DOCTYPE\s+html|html\b)"
)
_TIME = r"\d{1,2}:\d\d:\d\d[.,]\d{1,3}"
_SUBTITLES = re.compile(rf"\s*(?:WEBVTT\b|(?:\d+\s*\n)?{_TIME}(?: *--> *|,){_TIME}[^\t\n]*\n)")
_SNIFFED_BYTES = 4096


class DocumentType(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    HTML = "html"
    DOCX = "docx"
    SUBTITLES = "subtitles"


BY_EXTENSION = {
    **dict.fromkeys(("md", "markdown", "mdx"), DocumentType.MARKDOWN),
    **dict.fromkeys(("html", "htm", "xhtml"), DocumentType.HTML),
    **dict.fromkeys(("srt", "vtt", "sbv"), DocumentType.SUBTITLES),
    "docx": DocumentType.DOCX,
}


def document_type(file: StoredFile) -> DocumentType:
    """Return a file's type by its content, or else by its name. Anything else is plain text."""
    if is_zip(file):
        is_word = any(map(DOCX_PART.fullmatch, open_zip(file).namelist()))
        return DocumentType.DOCX if is_word else DocumentType.TEXT
    # This leaves the ASCII of any encoding, with no byte-order mark.
    start = file.start[:_SNIFFED_BYTES].replace(b"\0", b"").decode("ascii", "ignore")
    if _SUBTITLES.match(start.replace("\r", "\n")):
        return DocumentType.SUBTITLES
    if _HTML.match(start):
        return DocumentType.HTML
    return BY_EXTENSION.get(file.extension, DocumentType.TEXT)
