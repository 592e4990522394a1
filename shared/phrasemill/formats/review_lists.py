"""A reader for lists of verdicts or terms, as a text editor or a spreadsheet saves them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pydantic import ValidationError

from phrasemill.errors import PhrasemillError, describe_errors
from phrasemill.formats.detection.file_format import Content, is_plain_text, plain_table, recognize
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.formula_guard import remove_guard
from phrasemill.formats.languages import language_names
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.localization.document import Document
from phrasemill.formats.localization.units import ORIGINAL
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.tabular import delimited
from phrasemill.formats.tabular.delimited import BARS, TAB, Delimited
from phrasemill.formats.tabular.headers import MAX_TITLE_ROWS, Header, find_header
from phrasemill.formats.tabular.rows import Row, Table
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair
from phrasemill.text.tokenizer import tidy
from phrasemill.verdicts import Judgement, Verdict, check_phrase

MAX_REPORTS = 10

_VERDICT_WORDS = {
    Verdict.ACCEPT: "accept accepted yes y true ok good right correct keep 1 +1",
    Verdict.REJECT: "reject rejected no n false bad wrong incorrect 0 -1",
    Verdict.PIN: "pin pinned",
    Verdict.CLEAR: "clear",
}
_VERDICTS = {word: verdict for verdict, words in _VERDICT_WORDS.items() for word in words.split()}
_VERDICT_TITLES, _TERM_TITLES = ("verdict", "label"), ("term", "terms")


class _Sheet(NamedTuple):
    """A table's non-blank rows, held in memory."""

    name: str
    rows: list[Row]

    def rows_below(self, header: Header | None) -> list[Row]:
        return [row for row in self.rows if not header or row.number > header.number]

    def sides(self, header: Header | None, among: list[int], pair: LanguagePair) -> tuple[int, int]:
        """Return the source and target columns, from the header or else from their text."""
        if header and pair != UNKNOWN_PAIR and (named := header.language_columns(self.name, pair)):
            return named
        if header and header.role_columns:
            return header.role_columns
        columns = [[_cell(row, k) for row in self.rows_below(header)] for k in among]
        source, target = find_sides(columns, pair)
        return among[source], among[target]


def read_verdicts(
    name: str,
    encoding: str | None = None,
    pair: LanguagePair = UNKNOWN_PAIR,
    notify: Callable[[str], object] = lambda _: None,
) -> list[Judgement]:
    """Return all the verdicts in a file, or raise an error that lists the faulty rows.

    Under a header, a row with no verdict has not been judged yet, and is skipped.
    """
    file = StoredFile.named(name)
    judgements, faults = [], []
    sheets = _verdict_sheets(file, encoding, pair)
    for sheet, header, verdict_column in sheets:
        for number, source, target, word in _verdict_rows(sheet, header, verdict_column, pair):
            where = f"{sheet.name}, line {number}"
            if not (verdict := _VERDICTS.get(word.casefold())):
                problem = f"{word[:40]!r} is not a verdict" if word else "there is no verdict"
                faults.append(f"{where}: {problem}; write accept, reject, pin or clear.")
                continue
            try:
                judgements.append(Judgement(source=source, target=target, verdict=verdict))
            except ValidationError as error:
                faults.append(
                    f"{where}: {describe_errors(error.errors()).replace('Value error, ', '')}."
                )
    for sheet, header, verdict_column in sheets:
        if edited := _edited_rows(sheet, header, verdict_column):
            notify(_edited_rows_note(sheet.name, edited))
    if faults or not judgements:
        more = [f"And {len(faults) - MAX_REPORTS:,} more."] if len(faults) > MAX_REPORTS else []
        layout = "Give lines of `source<TAB>target<TAB>verdict`."
        column = "Write accept, reject or pin in the `verdict` column of each row that you judge."
        has_header = any(header for _, header, _ in sheets)
        remedy = f"Nothing was stored. {column if has_header else layout}"
        lines = faults[:MAX_REPORTS] or [f"{file.name} has no verdict."]
        raise PhrasemillError("\n".join([*lines, *more, remedy]))
    return judgements


def reviewed_rows(name: str) -> Iterator[tuple[str, str, str]]:
    """Yield the source, target and verdict of each row that a reviewer has touched.

    This includes rows whose verdict is misspelt, and edited rows that have none.
    """
    for sheet, header, column in _verdict_sheets(StoredFile.named(name), None, UNKNOWN_PAIR):
        for _, source, target, word in _verdict_rows(sheet, header, column, UNKNOWN_PAIR):
            yield source, target, _VERDICTS.get(word.casefold(), word)
        for row in _edited_rows(sheet, header, column):
            yield _cell(row, 0), _cell(row, 1), ""


def has_verdict_column(name: str) -> bool:
    """Return whether a file has a header with a verdict column. Only its first rows are read."""
    with suppress(PhrasemillError):
        tables = _read_tables(StoredFile.named(name), None, UNKNOWN_PAIR)
        sheets = (_load_sheet(table, MAX_TITLE_ROWS + 1) for table in tables)
        return any(_verdict_header(sheet, UNKNOWN_PAIR) for sheet in sheets)
    return False


def read_terms(
    name: str, encoding: str | None = None, pair: LanguagePair = UNKNOWN_PAIR
) -> tuple[str, ...]:
    """Return the source-language terms in a list or a termbase, with their synonyms."""
    file = StoredFile.named(name)
    separators = (TAB, ";", ",") if file.extension == "csv" else (TAB,)
    content = _read_content(file, encoding, separators, pair)
    if isinstance(content, Document):
        numbered_terms = list(_termbase_terms(content, pair))
    else:
        tables = content if isinstance(content, list) else []
        numbered_terms = [term for table in tables for term in _table_terms(table, pair)]
    terms = []
    for number, term in numbered_terms:
        try:
            if term:
                terms.append(check_phrase(term))
        except ValueError as error:
            raise PhrasemillError(f"{file.name}, line {number}: {error}.") from None
    return tuple(terms)


def _read_tables(file: StoredFile, encoding: str | None, pair: LanguagePair) -> list[Table]:
    content = _read_content(file, encoding, (TAB, BARS, ";", ","), pair)
    return content if isinstance(content, list) else []


def _verdict_sheets(
    file: StoredFile, encoding: str | None, pair: LanguagePair
) -> Sequence[tuple[_Sheet, Header | None, int]]:
    """Return each sheet of verdicts, with its header and the index of its verdict column.

    If any sheet has a header, those without one are taken for notes and left out.
    """
    sheets = list(map(_load_sheet, _read_tables(file, encoding, pair)))
    titled = [(sheet, *head) for sheet in sheets if (head := _verdict_header(sheet, pair))]
    return titled or [(sheet, None, 2) for sheet in sheets]


def _verdict_header(sheet: _Sheet, pair: LanguagePair) -> tuple[Header, int] | None:
    """Return the header that has a verdict column, and that column's index."""
    for row in sheet.rows[: MAX_TITLE_ROWS + 1]:
        titles = [cell.casefold() for cell in row.cells]
        if any(title in _VERDICTS for title in titles[2:]):  # The header would have come by now.
            break
        if titles[2:] and (title := next((t for t in _VERDICT_TITLES if t in titles), None)):
            return Header.from_row(row.number, row.cells, pair), titles.index(title)
    return None


def _verdict_rows(
    sheet: _Sheet, header: Header | None, column: int, pair: LanguagePair
) -> Iterator[tuple[int, str, str, str]]:
    """Yield each row's number, source, target and verdict as written."""
    titled = None if header else find_header(sheet.rows, pair, None)
    if titled and _VERDICTS.keys().isdisjoint(cell.casefold() for cell in titled.cells[2:]):
        raise PhrasemillError(
            f"{sheet.name}, line {titled.number}: no column is titled `verdict`. Give that title "
            "to the one that has them."
        )
    among = [k for k in range(len(header.cells) if header else 2) if k != column]
    if len(among) > 2 and header and not (header.role_columns or header.languages):
        raise PhrasemillError(
            f"{sheet.name}, line {header.number}: title two columns `source` and `target`."
        )
    source, target = sheet.sides(header, among, pair)
    for row in sheet.rows_below(header):
        if _cell(row, column) or not header:
            yield row.number, _cell(row, source), _cell(row, target), _cell(row, column)


def _edited_rows(sheet: _Sheet, header: Header | None, column: int) -> list[Row]:
    """Return a glossary's rows with no verdict whose translation is not in their example."""
    titles = [cell.casefold() for cell in header.cells] if header else []
    if not {"target", "target example"} <= set(titles):
        return []
    target, example = titles.index("target"), titles.index("target example")
    return [
        row
        for row in sheet.rows_below(header)
        if not _cell(row, column)
        and _letters(_cell(row, target)) not in _letters(_cell(row, example))
    ]


def _edited_rows_note(name: str, rows: list[Row]) -> str:
    """Return a warning that these edited rows were not stored."""
    numbers = ", ".join(str(row.number) for row in rows[:MAX_REPORTS])
    more = f" and {len(rows) - MAX_REPORTS:,} more" if len(rows) > MAX_REPORTS else ""
    return (
        f"{name}, {'lines' if len(rows) > 1 else 'line'} {numbers}{more}: "
        "a new translation with no verdict is not stored. Write accept or pin in its row."
    )


def _letters(text: str) -> str:
    """Return the text's letters and digits, case-folded."""
    return "".join(filter(str.isalnum, text.casefold()))


def _table_terms(table: Table, pair: LanguagePair) -> Iterator[tuple[int, str]]:
    """Yield the row number and the source term of each row."""
    sheet = _load_sheet(table)
    header = find_header(sheet.rows, pair, None)
    among = sorted({k for row in sheet.rows for k, cell in enumerate(row.cells) if cell})
    if len(among) > 1:
        column, rows = sheet.sides(header, among[:2], pair)[0], sheet.rows_below(header)
    else:  # In a plain list, a first line of "term" or "English" is a term like any other.
        column, rows = among[0] if among else 0, sheet.rows
        first = _cell(rows[0], column) if rows and not table.separator else ""
        if first.casefold() in _TERM_TITLES or language_names.side_of(first, pair) == 0:
            rows = rows[1:]
    return ((row.number, _cell(row, column)) for row in rows)


def _termbase_terms(document: Document, pair: LanguagePair) -> Iterator[tuple[int, str]]:
    """Yield the line number and the text of each source-language term."""
    languages = document.languages
    wanted = languages[:1]
    if pair != UNKNOWN_PAIR:
        wanted, _ = language_names.match_pair(
            document.name, document.declared(), pair, document.mixtures
        )
    if not set(wanted) & set(languages):
        wanted = [code for code in languages if code == ORIGINAL]
    if languages and not wanted:
        raise PhrasemillError(
            f"{document.name} has no {pair.source}: its languages are {', '.join(languages)}. Give "
            "terms of the workspace's source language."
        )
    for line, texts, *_ in document.read_units():
        yield from ((line, tidy(text)) for language, text in texts if language in wanted)


def _read_content(
    file: StoredFile, encoding: str | None, separators: Sequence[str], pair: LanguagePair
) -> Content:
    """Recognize a file. Plain text is split at the first separator that most of its lines have."""
    options = ReadOptions(pair, encoding=encoding)
    if not is_plain_text(file, options):
        return recognize(file, options)
    text = TextFile(file, encoding, options.languages)
    lines = delimited.sample_lines(text)
    usual = (sep for sep in separators if 2 * sum(sep in line.text for line in lines) > len(lines))
    sep = delimited.hinted_separator(lines) or next(usual, TAB)
    if sep == TAB and TAB in text.start:
        return [plain_table(text, options)]
    return [Delimited(text, sep, is_quoted=sep != BARS)]


def _load_sheet(table: Table, max_rows: int | None = None) -> _Sheet:
    """Load a table's rows, without surrounding spaces or formula guards."""
    rows = [Row(0, table.titles, "")] if table.titles else []
    for number, cells, _, fault in islice(table.rows(), max_rows):
        if fault:
            raise PhrasemillError(f"{table.name}, line {number}: {fault}.")
        stripped = (
            remove_guard(cell.strip()) if table.separator else cell.strip() for cell in cells
        )
        rows.append(Row(number, [cell if tidy(cell) else "" for cell in stripped], ""))
    return _Sheet(table.name, [row for row in rows if any(row.cells)])


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
