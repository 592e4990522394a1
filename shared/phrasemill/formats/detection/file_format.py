"""Finds a file's format from its content."""

import re
from contextlib import closing, suppress

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.archives import is_zip
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.localization import po
from phrasemill.formats.localization.reader import READERS, Document
from phrasemill.formats.localization.xml_stream import elements
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.tabular import delimited
from phrasemill.formats.tabular.delimited import CSV_SEPARATORS, TAB, Delimited
from phrasemill.formats.tabular.headers import find_header
from phrasemill.formats.tabular.json_lines import JsonLines, is_json_lines
from phrasemill.formats.tabular.rows import Table

# A file of one column is left as text, since it may be one side of a corpus.
Content = Document | list[Table] | TextFile

_XML = re.compile(
    r"\s*<(?:\?xml\b|!DOCTYPE\b|!--(?s:.*?)-->\s*<|(?:\w+:)?(?:tmx|xliff|martif|tbx)\b)"
)
_ROOTS = {"martif": InputFormat.TBX} | {
    kind.value: kind for kind in (InputFormat.TMX, InputFormat.XLIFF, InputFormat.TBX)
}
# Text that is not named as CSV is taken for it if this share of its rows is alike.
_EVEN = 0.8


def recognize(file: StoredFile, options: ReadOptions) -> Content:
    kind = options.format
    if kind is InputFormat.XLSX or (not kind and is_zip(file)):
        from phrasemill.formats.tabular.xlsx import sheets

        return list(sheets(file))
    if kind is InputFormat.PARQUET or (not kind and _is_parquet(file)):
        from phrasemill.formats.tabular.parquet import Parquet

        return [Parquet(file)]
    text = TextFile(file, options.encoding, options.languages)
    if (kind := kind or _document_kind(text)) in READERS:
        return Document(text, InputFormat(kind))
    table = None if kind is InputFormat.TEXT else _line_table(text, options)
    return [table] if table else text


def is_plain_text(file: StoredFile, options: ReadOptions) -> bool:
    """Whether it is lines that people write, and no format that a program does."""
    if is_zip(file) or _is_parquet(file):
        return False
    with suppress(PhrasemillError):  # Whoever reads it will say what is wrong.
        text = TextFile(file, options.encoding, options.languages)
        is_document = _XML.match(text.start) or po.is_catalog(text)
        return not is_document and not is_json_lines(delimited.sample(text))
    return True


def _is_parquet(file: StoredFile) -> bool:
    return bool(re.match(rb"PAR1[\x00-\x09\x0e-\x1f]", file.start))


def _line_table(file: TextFile, options: ReadOptions) -> Delimited | JsonLines | None:
    lines, kind, extension = delimited.sample(file), options.format, file.stored.extension
    is_named_json = extension in ("json", "jsonl", "ndjson") and file.start.lstrip()[:1] in "[{"
    if kind is InputFormat.JSONL or (
        not kind and lines and (is_named_json or is_json_lines(lines))
    ):
        return JsonLines(file)
    mark, divided = delimited.plain_separator(lines)
    is_csv = kind is InputFormat.CSV or (not kind and extension == "csv")
    is_mostly_divided = 2 * divided > len(lines) and not (is_csv and mark == TAB)
    is_plain = kind is InputFormat.TSV or is_mostly_divided
    if not is_plain and (found := _csv(file, lines, options, is_named=is_csv)):
        return found
    is_titled = divided and find_header(
        list(Delimited(file, mark, is_quoted=False).parse(lines)), options.pair, options.columns
    )
    is_table = is_plain or is_csv or is_titled or extension == "tsv"
    return plain_table(file, options) if is_table else None


def plain_table(file: TextFile, options: ReadOptions) -> Delimited:
    mark, _ = delimited.plain_separator(delimited.sample(file))
    quoted = Delimited(file, TAB, is_quoted=True)
    if mark == TAB and not options.tokenized and quoted.looks_quoted():
        quoted.notes.append("cells in double quotes were unquoted, as a spreadsheet saves them")
        return quoted
    return Delimited(file, mark, is_quoted=False)


def _document_kind(file: TextFile) -> InputFormat | None:
    if not _XML.match(file.start):
        return InputFormat.PO if po.is_catalog(file) else None
    if re.match(r"[^\r\n\t]*\t[^<\s]", file.start.lstrip()):  # A pair that starts with markup.
        return None
    if re.match(r"(?i)\s*<!DOCTYPE\s+html", file.start):  # It need not be well-formed.
        raise NothingToReadError(f"{file.name} is a web page. Give pairs, as in a TMX file.")
    with closing(elements(file, ())) as found:
        root = next(found).element.tag
    if root.lower() not in _ROOTS:
        raise NothingToReadError(
            f"{file.name} is XML of another kind, <{root}>. Export it as TMX, XLIFF, TBX or xlsx."
        )
    return _ROOTS[root.lower()]


def _csv(
    file: TextFile, lines: list[Line], options: ReadOptions, *, is_named: bool
) -> Delimited | None:
    """Prose has commas too, but with a space after them, and in no fixed number."""
    if hint := delimited.hinted_separator(lines):
        return Delimited(file, hint, is_quoted=True)
    merits = {}
    for mark in TAB + CSV_SEPARATORS:
        if marks := sum(line.text.count(mark) for line in lines):
            rows = list(Delimited(file, mark, is_quoted=True).parse(lines))
            header = find_header(rows, options.pair, options.columns)
            even = delimited.evenness([r for r in rows if not header or r.number >= header.number])
            is_tight = 2 * sum(line.text.count(f"{mark} ") for line in lines) < marks
            has_quotes = any(f'"{mark}' in line.text or f'{mark}"' in line.text for line in lines)
            if even and (is_named or header or (even >= _EVEN and is_tight and mark != "|")):
                merits[mark] = (
                    bool(header),
                    even >= _EVEN,
                    has_quotes and is_tight,
                    is_tight,
                    even,
                )
    best = max(merits, key=merits.__getitem__, default=TAB)
    return None if best == TAB else Delimited(file, best, is_quoted=True)
