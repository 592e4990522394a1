"""Reads people's lists, of verdicts or of terms, as an editor or a spreadsheet saves them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from pydantic import ValidationError

from phrasemill.errors import PhrasemillError, explain
from phrasemill.formats.detection.file_format import Content, is_plain_text, plain_table, recognize
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.formula_guard import unguarded
from phrasemill.formats.languages import language_names
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.localization.reader import Document
from phrasemill.formats.localization.units import ORIGINAL
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.tabular.delimited import BARS, TAB, Delimited, hinted_separator, sample
from phrasemill.formats.tabular.headers import MOST_ABOVE, Header, find_header
from phrasemill.formats.tabular.rows import Row, Table
from phrasemill.languages import UNNAMED, LanguagePair
from phrasemill.text.tokenizer import tidy
from phrasemill.verdicts import Judgement, Verdict, checked_phrase

MOST_REPORTS = 10

_WORDS = {
    Verdict.ACCEPT: "accept accepted yes y true ok good right correct keep 1 +1",
    Verdict.REJECT: "reject rejected no n false bad wrong incorrect 0 -1",
    Verdict.PIN: "pin pinned",
    Verdict.CLEAR: "clear",
}
_VERDICTS = {word: verdict for verdict, words in _WORDS.items() for word in words.split()}
_VERDICT_TITLES, _TERM_TITLES = ("verdict", "label"), ("term", "terms")


class _Sheet(NamedTuple):
    name: str
    rows: list[Row]

    def below(self, header: Header | None) -> list[Row]:
        return [row for row in self.rows if not header or row.number > header.number]

    def sides(self, header: Header | None, among: list[int], pair: LanguagePair) -> tuple[int, int]:
        """The source's column and the target's, by the header or else by their text."""
        if header and pair != UNNAMED and (named := header.by_language(self.name, pair)):
            return named
        if header and header.roles:
            return header.roles
        source, target = find_sides(
            [[_cell(r, k) for r in self.below(header)] for k in among], pair
        )
        return among[source], among[target]


def read_verdicts(
    name: str,
    encoding: str | None = None,
    pair: LanguagePair = UNNAMED,
    tell: Callable[[str], object] = lambda _: None,
) -> list[Judgement]:
    """All of them, or an error. Under a header, a row with no verdict has not been judged yet."""
    file, found, faults = StoredFile.named(name), [], []
    sheets = _judged_sheets(file, encoding, pair)
    for sheet, header, place_of_verdict in sheets:
        for number, source, target, word in _judged_rows(sheet, header, place_of_verdict, pair):
            place = f"{sheet.name}, line {number}"
            if not (verdict := _VERDICTS.get(word.casefold())):
                what = f"{word[:40]!r} is not a verdict" if word else "there is no verdict"
                faults.append(f"{place}: {what}; write accept, reject, pin or clear.")
                continue
            try:
                found.append(Judgement(source=source, target=target, verdict=verdict))
            except ValidationError as error:
                faults.append(f"{place}: {explain(error.errors()).replace('Value error, ', '')}.")
    for note in filter(None, (_retyped_note(one[0].name, _retyped(*one)) for one in sheets)):
        tell(note)
    if faults or not found:
        more = [f"And {len(faults) - MOST_REPORTS:,} more."] * (len(faults) > MOST_REPORTS)
        layout = "Give lines of `source<TAB>target<TAB>verdict`."
        column = "Write accept, reject or pin in the `verdict` column of each row that you judge."
        remedy = f"Nothing was stored. {column if sheets and sheets[0][1] else layout}"
        lines = faults[:MOST_REPORTS] or [f"{file.name} has no verdict."]
        raise PhrasemillError("\n".join([*lines, *more, remedy]))
    return found


def marked_rows(name: str) -> Iterator[tuple[str, str, str]]:
    """Each source, target and verdict, even one that is misspelt, or left out of a retyped row."""
    for sheet, header, column in _judged_sheets(StoredFile.named(name), None, UNNAMED):
        for _, source, target, word in _judged_rows(sheet, header, column, UNNAMED):
            yield source, target, _VERDICTS.get(word.casefold(), word)
        for row in _retyped(sheet, header, column):
            yield _cell(row, 0), _cell(row, 1), ""


def has_verdict_column(name: str) -> bool:
    """It reads only the first rows."""
    with suppress(PhrasemillError):
        tables = _tables(StoredFile.named(name), None, UNNAMED)
        return any(_verdict_header(_sheet(table, MOST_ABOVE + 1), UNNAMED) for table in tables)
    return False


def read_terms(
    name: str, encoding: str | None = None, pair: LanguagePair = UNNAMED
) -> tuple[str, ...]:
    """Those of the source language, with their synonyms."""
    file, terms = StoredFile.named(name), []
    content = _content(file, encoding, (TAB, ";", ",") if file.extension == "csv" else (TAB,), pair)
    if isinstance(content, Document):
        found = list(_termbase_terms(content, pair))
    else:
        tables = content if isinstance(content, list) else []
        found = [term for table in tables for term in _table_terms(table, pair)]
    for number, term in found:
        try:
            terms += [checked_phrase(term)] if term else []
        except ValueError as error:
            raise PhrasemillError(f"{file.name}, line {number}: {error}.") from None
    return tuple(terms)


def _tables(file: StoredFile, encoding: str | None, pair: LanguagePair) -> list[Table]:
    content = _content(file, encoding, (TAB, BARS, ";", ","), pair)
    return content if isinstance(content, list) else []


def _judged_sheets(
    file: StoredFile, encoding: str | None, pair: LanguagePair
) -> Sequence[tuple[_Sheet, Header | None, int]]:
    """With the header and the verdicts' column. Beside those with a header, others are notes."""
    sheets = list(map(_sheet, _tables(file, encoding, pair)))
    titled = [(sheet, *head) for sheet in sheets if (head := _verdict_header(sheet, pair))]
    return titled or [(sheet, None, 2) for sheet in sheets]


def _verdict_header(sheet: _Sheet, pair: LanguagePair) -> tuple[Header, int] | None:
    for row in sheet.rows[: MOST_ABOVE + 1]:
        titles = [cell.casefold() for cell in row.cells]
        if any(title in _VERDICTS for title in titles[2:]):  # The header would have come by now.
            break
        if titles[2:] and (title := next((t for t in _VERDICT_TITLES if t in titles), None)):
            return Header.of(row.number, row.cells, pair), titles.index(title)
    return None


def _judged_rows(
    sheet: _Sheet, header: Header | None, column: int, pair: LanguagePair
) -> Iterator[tuple[int, str, str, str]]:
    other = None if header else find_header(sheet.rows, pair, None)
    if other and _VERDICTS.keys().isdisjoint(cell.casefold() for cell in other.cells[2:]):
        raise PhrasemillError(
            f"{sheet.name}, line {other.number}: no column is titled `verdict`. Give that title "
            "to the one that has them."
        )
    among = [k for k in range(len(header.cells) if header else 2) if k != column]
    if len(among) > 2 and header and not (header.roles or header.languages):
        raise PhrasemillError(
            f"{sheet.name}, line {header.number}: title two columns `source` and `target`."
        )
    source, target = sheet.sides(header, among, pair)
    for row in sheet.below(header):
        if _cell(row, column) or not header:
            yield row.number, _cell(row, source), _cell(row, target), _cell(row, column)


def _retyped(sheet: _Sheet, header: Header | None, column: int) -> list[Row]:
    """A glossary's rows with no verdict, whose translation is not the one in their example."""
    titles = [cell.casefold() for cell in header.cells] if header else []
    if not {"target", "target example"} <= set(titles):
        return []
    target, example = titles.index("target"), titles.index("target example")
    return [
        row
        for row in sheet.below(header)
        if not _cell(row, column)
        and _letters(_cell(row, target)) not in _letters(_cell(row, example))
    ]


def _retyped_note(name: str, rows: list[Row]) -> str | None:
    numbers = [str(row.number) for row in rows]
    if not numbers:
        return None
    more = f" and {len(numbers) - MOST_REPORTS:,} more" * (len(numbers) > MOST_REPORTS)
    return (
        f"{name}, line{'s' * (len(numbers) > 1)} {', '.join(numbers[:MOST_REPORTS])}{more}: "
        "a new translation with no verdict is not stored. Write accept or pin in its row."
    )


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def _table_terms(table: Table, pair: LanguagePair) -> Iterator[tuple[int, str]]:
    sheet = _sheet(table)
    header = find_header(sheet.rows, pair, None)
    among = sorted({k for row in sheet.rows for k, cell in enumerate(row.cells) if cell})
    if len(among) > 1:
        column, rows = sheet.sides(header, among[:2], pair)[0], sheet.below(header)
    else:  # In a plain list, a first line of "term" or "English" is a term like any other.
        column, rows = sum(among), sheet.rows
        first = _cell(rows[0], column) if rows and not table.separator else ""
        rows = rows[
            first.casefold() in _TERM_TITLES or language_names.side_named(first, pair) == 0 :
        ]
    return ((row.number, _cell(row, column)) for row in rows)


def _termbase_terms(document: Document, pair: LanguagePair) -> Iterator[tuple[int, str]]:
    held = document.languages
    wanted = (
        held[:1]
        if pair == UNNAMED
        else language_names.matches(document.name, document.declared(), pair)[0]
    )
    if not set(wanted) & set(held):
        wanted = [one for one in held if one == ORIGINAL]
    if held and not wanted:
        raise PhrasemillError(
            f"{document.name} has no {pair.source}: its languages are {', '.join(held)}. Give "
            "terms of the workspace's source language."
        )
    for line, texts, _ in document.units():
        yield from ((line, tidy(text)) for language, text in texts if language in wanted)


def _content(
    file: StoredFile, encoding: str | None, marks: Sequence[str], pair: LanguagePair
) -> Content:
    """Text is divided by the first of the marks that most lines have."""
    options = ReadOptions(pair, encoding=encoding)
    if not is_plain_text(file, options):
        return recognize(file, options)
    text = TextFile(file, encoding, options.languages)
    lines = sample(text)
    usual = (mark for mark in marks if 2 * sum(mark in one.text for one in lines) > len(lines))
    mark = hinted_separator(lines) or next(usual, TAB)
    if mark == TAB and TAB in text.start:
        return [plain_table(text, options)]
    return [Delimited(text, mark, is_quoted=mark != BARS)]


def _sheet(table: Table, most: int | None = None) -> _Sheet:
    rows = [Row(0, table.titles, "")] if table.titles else []
    for number, cells, _, fault in islice(table.rows(), most):
        if fault:
            raise PhrasemillError(f"{table.name}, line {number}: {fault}.")
        bare = (unguarded(cell.strip()) if table.separator else cell.strip() for cell in cells)
        rows.append(Row(number, [cell if tidy(cell) else "" for cell in bare], ""))
    return _Sheet(table.name, [row for row in rows if any(row.cells)])


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
