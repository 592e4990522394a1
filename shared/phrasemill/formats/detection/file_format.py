"""Detection of a file's format from its content."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.detection.keyed_format import keyed_format
from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.archives import DOCUMENT_REMEDY, is_zip
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.gettext import mo, po
from phrasemill.formats.keyed import apple
from phrasemill.formats.keyed.pairing import KEYED_READERS, KeyedFile
from phrasemill.formats.localization import qt, tbx, tmx, xliff
from phrasemill.formats.localization.document import Document
from phrasemill.formats.localization.units import Unit
from phrasemill.formats.localization.xml_stream import iter_elements
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.tabular import delimited
from phrasemill.formats.tabular.delimited import CSV_SEPARATORS, TAB, Delimited
from phrasemill.formats.tabular.headers import find_header
from phrasemill.formats.tabular.json_lines import JsonLines, is_json_lines
from phrasemill.formats.tabular.rows import Table

# A file of one column is left as text, since it may be one side of a corpus.
Content = Document | KeyedFile | list[Table] | TextFile

_READERS: dict[InputFormat, Callable[[TextFile], Iterator[Unit]]] = {
    InputFormat.TMX: tmx.read_units,
    InputFormat.XLIFF: xliff.read_units,
    InputFormat.PO: po.read_units,
    InputFormat.TBX: tbx.read_units,
    InputFormat.QT: qt.read_units,
    InputFormat.XCSTRINGS: apple.read_catalog,
}
_XML = re.compile(
    r"\s*<(?:\?xml\b|!DOCTYPE\b|!--(?s:.*?)-->\s*<|(?:\w+:)?(?:tmx|xliff|martif|tbx)\b"
    r"|(?:resources|TS|root)(?:\s[^<>]*)?>\s*<)"
)
_XML_ROOTS = {"tmx": "tmx", "xliff": "xliff", "tbx": "tbx", "martif": "tbx"}  # Tag to format.
_XML_ROOTS |= {"ts": "qt", "resources": "android"}
# Text that is not named as CSV is taken for it if this share of its rows has one width.
_MIN_REGULARITY = 0.8


def recognize(file: StoredFile, options: ReadOptions) -> Content:
    """Return a file as a document, one language's messages, tables, or text of one column."""
    kind = options.format
    if kind is InputFormat.XLSX or (not kind and is_zip(file)):
        from phrasemill.formats.tabular.xlsx import read_sheets

        return list(read_sheets(file))
    if kind is InputFormat.PARQUET or (not kind and _is_parquet(file)):
        from phrasemill.formats.tabular.parquet import Parquet

        return [Parquet(file)]
    if kind is InputFormat.MO or (not kind and mo.is_compiled_catalog(file)):
        return Document(file, InputFormat.MO, partial(mo.read_units, file, options.encoding))
    text = _open_text(file, options)
    kind = kind or document_format(text) or keyed_format(text, options)
    if kind in _READERS:
        return Document(file, kind, partial(_READERS[kind], text), text.notes)
    if kind in KEYED_READERS:
        return KeyedFile.of(text, kind, options.pair)
    table = None if kind is InputFormat.TEXT else _line_table(text, options)
    return [table] if table else text


def is_plain_text(file: StoredFile, options: ReadOptions) -> bool:
    """Return whether a file is plain lines, and not XML, PO, JSON Lines, Parquet or a zip."""
    if is_zip(file) or _is_parquet(file):
        return False
    with suppress(PhrasemillError):  # Whoever reads it will say what is wrong.
        text = TextFile(file, options.encoding, options.languages)
        is_document = _XML.match(text.start) or po.is_catalog(text)
        return not is_document and not is_json_lines(delimited.sample_lines(text))
    return True


def _open_text(file: StoredFile, options: ReadOptions) -> TextFile:
    """Open a text file. Java reads properties that are not UTF-8 as Latin-1."""
    try:
        return TextFile(file, options.encoding, options.languages)
    except PhrasemillError:
        if options.encoding or file.extension != "properties":
            raise
        return TextFile(file, "latin-1")


def _is_parquet(file: StoredFile) -> bool:
    return bool(re.match(rb"PAR1[\x00-\x09\x0e-\x1f]", file.start))


def _line_table(file: TextFile, options: ReadOptions) -> Delimited | JsonLines | None:
    """Return a text file as JSON Lines or delimited text, or None if it has one column."""
    lines, kind, extension = delimited.sample_lines(file), options.format, file.stored.extension
    is_named_json = extension in ("json", "jsonl", "ndjson") and file.start.lstrip()[:1] in "[{"
    is_json = not kind and lines and (is_named_json or is_json_lines(lines))
    if kind is InputFormat.JSONL or is_json:
        return JsonLines(file)
    sep, split_lines = delimited.plain_separator(lines)
    is_csv = kind is InputFormat.CSV or (not kind and extension == "csv")
    is_mostly_split = 2 * split_lines > len(lines) and not (is_csv and sep == TAB)
    is_plain = kind is InputFormat.TSV or is_mostly_split
    if not is_plain and (table := _csv_table(file, lines, options, is_named=is_csv)):
        return table
    rows = Delimited(file, sep, is_quoted=False).parse(lines)
    has_header = split_lines and find_header(list(rows), options.pair, options.columns)
    is_table = is_plain or is_csv or has_header or extension == "tsv"
    return plain_table(file, options) if is_table else None


def plain_table(file: TextFile, options: ReadOptions) -> Delimited:
    """Return a file as a table split at tabs or `|||`, unquoted if a spreadsheet quoted it."""
    sep, _ = delimited.plain_separator(delimited.sample_lines(file))
    quoted = Delimited(file, TAB, is_quoted=True)
    if sep == TAB and not options.tokenized and quoted.looks_quoted():
        quoted.notes.append("cells in double quotes were unquoted, as a spreadsheet saves them")
        return quoted
    return Delimited(file, sep, is_quoted=False)


def document_format(file: TextFile) -> InputFormat | None:
    """Return the format of a PO or XML document, or None for other text. Refuse unknown XML."""
    if not _XML.match(file.start):
        return InputFormat.PO if po.is_catalog(file) else None
    if re.match(r"[^\r\n\t]*\t[^<\s]", file.start.lstrip()):  # A pair that starts with markup.
        return None
    if re.match(r"(?i)\s*<!DOCTYPE\s+html", file.start):  # It need not be well-formed.
        raise NothingToReadError(f"{file.name} is a web page. {DOCUMENT_REMEDY}")
    with closing(iter_elements(file, ())) as stream:
        root = next(stream).element.tag
    if root == "root" and (file.stored.extension in ("resx", "resw") or "<resheader" in file.start):
        return InputFormat.RESX
    if root.lower() not in _XML_ROOTS:
        raise NothingToReadError(
            f"{file.name} is XML of another kind, <{root}>. Export it as TMX, XLIFF, TBX or xlsx."
        )
    return InputFormat(_XML_ROOTS[root.lower()])


def _csv_table(
    file: TextFile, lines: list[Line], options: ReadOptions, *, is_named: bool
) -> Delimited | None:
    """Return the file as CSV with the separator that fits best, or None if none beats a tab.

    Prose has commas too, but with a space after them, and in no fixed number.
    """
    if hint := delimited.hinted_separator(lines):
        return Delimited(file, hint, is_quoted=True)
    ranks = {}
    for sep in TAB + CSV_SEPARATORS:
        if count := sum(line.text.count(sep) for line in lines):
            rows = list(Delimited(file, sep, is_quoted=True).parse(lines))
            header = find_header(rows, options.pair, options.columns)
            body = [row for row in rows if not header or row.number >= header.number]
            share = delimited.regularity(body)
            is_tight = 2 * sum(line.text.count(f"{sep} ") for line in lines) < count
            has_quotes = any(f'"{sep}' in line.text or f'{sep}"' in line.text for line in lines)
            is_regular = share >= _MIN_REGULARITY
            if share and (is_named or header or (is_regular and is_tight and sep != "|")):
                ranks[sep] = bool(header), is_regular, has_quotes and is_tight, is_tight, share
    best = max(ranks, key=ranks.__getitem__, default=TAB)
    return None if best == TAB else Delimited(file, best, is_quoted=True)
