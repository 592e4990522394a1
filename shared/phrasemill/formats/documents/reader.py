"""Reads a document of any type, or refuses it with the remedy."""

from collections.abc import Iterable, Iterator, Sequence

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.documents import docx, html, plain_text
from phrasemill.formats.documents.document_types import DocumentType, document_type
from phrasemill.formats.documents.paragraphs import MAX_CHARACTERS, Paragraph, TextDocument
from phrasemill.formats.files.archives import is_zip
from phrasemill.formats.files.input_file import UNDECODED, StoredFile
from phrasemill.formats.files.text_file import TextFile, undecodable_reason
from phrasemill.text.tokenizer import tidy

MAX_PARAGRAPHS = 1_000_000
PICTURES = ("png", "jpg", "jpeg", "gif", "svg", "webp", "ico")

_SAVE_AS = "Save it as DOCX, HTML or plain text"
_PDF = (
    "is a PDF. Take out its text first, as with `pdftotext`, or open it in Word and save it as DOCX"
)
# By how a file starts, and then by its extension: what it is, and what to do.
_OTHER_STARTS = {
    b"%PDF-": _PDF,
    b"\xd0\xcf\x11\xe0": f"is an old Office file, or has a password. {_SAVE_AS}, with none",
    b"{\\rtf": f"is RTF. {_SAVE_AS}",
    b"[Script Info]": "has SubStation subtitles. Save them as SRT or WebVTT",
}
_BILINGUAL = (
    "has its translations beside their sources already. Give it to `phrasemill run` or `read`"
)
_OTHER_EXTENSIONS = {
    **dict.fromkeys(("tmx", "xlf", "xliff", "sdlxliff", "tbx", "po", "mo", "xlsx"), _BILINGUAL),
    **dict.fromkeys(("xml", "json", "css", "js", "tex"), f"is not read as a document. {_SAVE_AS}"),
    **dict.fromkeys(PICTURES, "is a picture. Give its text"),
    "pdf": _PDF,
}


def read_document(
    file: StoredFile, encoding: str | None, languages: Sequence[str], *, is_split: bool = False
) -> tuple[TextDocument, list[str]]:
    """Return a file's text, and notes on how it was read. With `is_split`, a line is a sentence."""
    kind = document_type(file)
    refuse_other_types(file, kind)
    if is_split and kind is DocumentType.DOCX:
        raise PhrasemillError(
            f"{file.name} is a Word document, and has no lines. Leave out --sentences."
        )
    if kind is DocumentType.DOCX:
        return _collect(file.name, docx.read_paragraphs(file))._replace(unit="paragraph"), []
    text = TextFile(file, encoding, languages)
    if is_split:
        lines = "".join(_chunks(text, MAX_CHARACTERS)).removesuffix("\n").split("\n")
        _check_size(file.name, 0, len(lines))
        sentences = [Paragraph(line, number) for number, line in enumerate(lines, 1)]
        return TextDocument(file.name, _with_text(file.name, sentences), is_split=True), text.notes
    return _collect(file.name, _text_paragraphs(text, kind)), text.notes


def _text_paragraphs(file: TextFile, kind: DocumentType) -> Iterator[Paragraph]:
    """Yield the paragraphs of any type but DOCX. The libraries load only for their own type."""
    if kind is DocumentType.HTML:
        return html.read_paragraphs(file.name, _chunks(file, None))
    text = "".join(_chunks(file, MAX_CHARACTERS))
    _check_size(file.name, 0, text.count("\n"))
    if kind is DocumentType.MARKDOWN:
        from phrasemill.formats.documents import markdown

        return markdown.read_paragraphs(file.name, text)
    if kind is DocumentType.SUBTITLES:
        from phrasemill.formats.documents import subtitles

        if not (cues := list(subtitles.read_paragraphs(text))) and text.strip():
            raise NothingToReadError(f"{file.name} has no cues. If it is no subtitles, rename it.")
        return iter(cues)
    return plain_text.read_paragraphs(text)


def _chunks(file: TextFile, limit: int | None) -> Iterator[str]:
    """Yield a file's text. Raise at a byte that does not decode, or past any limit on its size."""
    line, size = 1, 0
    for chunk in file.chunks():
        if (index := chunk.find(UNDECODED)) >= 0:
            line += chunk.count("\n", 0, index)
            raise PhrasemillError(f"{file.name}, line {line}: {undecodable_reason(file.encoding)}.")
        yield chunk if size else chunk.removeprefix("\ufeff")
        line, size = line + chunk.count("\n"), size + len(chunk)
        _check_size(file.name, size if limit else 0, 0)


def _collect(name: str, paragraphs: Iterable[Paragraph]) -> TextDocument:
    """Return a document of the paragraphs that have text, each with its lines tidied."""
    kept, characters = [], 0
    for count, paragraph in enumerate(paragraphs):
        characters += len(paragraph.text)
        _check_size(name, characters, count)
        if text := "\n".join(filter(None, map(tidy, paragraph.text.split("\n")))):
            kept.append(paragraph._replace(text=text))
    return TextDocument(name, _with_text(name, kept))


def _with_text(name: str, paragraphs: list[Paragraph]) -> list[Paragraph]:
    if not any(paragraph.text.strip() for paragraph in paragraphs):
        raise NothingToReadError(f"{name} has no text. Check that it is the file that you meant.")
    return paragraphs


def _check_size(name: str, characters: int, paragraphs: int) -> None:
    if characters > MAX_CHARACTERS or paragraphs > MAX_PARAGRAPHS:
        raise PhrasemillError(
            f"{name} has over {MAX_CHARACTERS:,} characters or {MAX_PARAGRAPHS:,} lines. Split it "
            "and its translation at the same places, and give the two folders."
        )


def refuse_other_types(file: StoredFile, kind: DocumentType = DocumentType.TEXT) -> None:
    """Raise an error with the remedy, if a file is of a known type that is not read."""
    starts = (reason for start, reason in _OTHER_STARTS.items() if file.start.startswith(start))
    reason = next(starts, None)
    if kind is DocumentType.TEXT:
        reason = reason or _OTHER_EXTENSIONS.get(file.extension)
        if not reason and is_zip(file):
            reason = f"is an office document or an archive, but not DOCX. {_SAVE_AS}"
    if reason:
        raise NothingToReadError(f"{file.name} {reason}.")
