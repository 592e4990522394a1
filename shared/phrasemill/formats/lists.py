"""Reads people's lists, of verdicts or of terms, as an editor or a spreadsheet saves them."""

from collections.abc import Iterable, Sequence

from pydantic import ValidationError

from phrasemill.errors import PhrasemillError, explain
from phrasemill.formats.documents.reader import Document
from phrasemill.formats.documents.units import Unit
from phrasemill.formats.files.stored import StoredFile
from phrasemill.formats.lines import TextFile
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.recognition import Content, is_plain_text, plain_table, recognize
from phrasemill.formats.spreadsheet import unguarded
from phrasemill.formats.tables.delimited import BARS, TAB, Delimited, hinted_separator, sample
from phrasemill.languages import UNNAMED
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
_TITLES = (("source", "term", "terms"), ("target", "translation"), ("verdict", "label"))


def read_verdicts(name: str, encoding: str | None = None) -> list[Judgement]:
    """All of them, or an error. Under a header, a row with no verdict has not been judged yet."""
    file, found, faults = StoredFile.named(name), [], []
    rows = _rows(file, encoding, (TAB, BARS, ";", ","))
    titles = [cell.casefold() for _, cells in rows[:1] for cell in cells]
    named = [next((k for k, title in enumerate(titles) if title in own), None) for own in _TITLES]
    has_header = named[2] is not None
    columns = [own if has_header and own is not None else k for k, own in enumerate(named)]
    for number, cells in rows[has_header:]:
        source, target, word = (cells[k] if k < len(cells) else "" for k in columns)
        if has_header and not word:
            continue
        if not (verdict := _VERDICTS.get(word.casefold())):
            what = f"{word[:40]!r} is not a verdict" if word else "there is no verdict"
            faults.append(f"line {number}: {what}; write accept, reject, pin or clear")
            continue
        try:
            found.append(Judgement(source=source, target=target, verdict=verdict))
        except ValidationError as error:
            faults.append(f"line {number}: {explain(error.errors()).replace('Value error, ', '')}")
    if faults or not found:
        more = [f"And {len(faults) - MOST_REPORTS:,} more."] * (len(faults) > MOST_REPORTS)
        lines = [f"{file.name}, {fault}." for fault in faults[:MOST_REPORTS]]
        remedy = "Nothing was stored. Give lines of `source<TAB>target<TAB>verdict`."
        raise PhrasemillError(
            "\n".join([*(lines or [f"{file.name} has no verdict."]), *more, remedy])
        )
    return found


def read_terms(name: str, encoding: str | None = None) -> tuple[str, ...]:
    """The first column, or a termbase's first language."""
    file = StoredFile.named(name)
    rows = _rows(file, encoding, (TAB, ";", ",") if file.extension == "csv" else (TAB,))
    if rows and rows[0][1][0].casefold() in _TITLES[0] and _is_header(rows[0][1]):
        del rows[0]
    terms = []
    for number, (term, *_) in rows:
        try:
            terms += [checked_phrase(term)] if term else []
        except ValueError as error:
            raise PhrasemillError(f"{file.name}, line {number}: {error}.") from None
    return tuple(terms)


def _is_header(cells: list[str]) -> bool:
    """Alone, "source" may be a term."""
    return any(cell.casefold() in _TITLES[1] for cell in cells[1:])


def _rows(
    file: StoredFile, encoding: str | None, marks: Sequence[str]
) -> list[tuple[int, list[str]]]:
    """Text is divided by the first of the marks that most lines have."""
    options = ReadOptions(UNNAMED, encoding=encoding)
    if is_plain_text(file, options):
        text = TextFile(file, encoding)
        lines = sample(text)
        usual = (mark for mark in marks if 2 * sum(mark in one.text for one in lines) > len(lines))
        mark = hinted_separator(lines) or next(usual, TAB)
        content: Content = [Delimited(text, mark, is_quoted=mark != BARS)]
        if mark == TAB:
            content = [plain_table(text, options)] if TAB in text.start else content
    else:
        content = recognize(file, options)
    if not isinstance(content, list):
        return [(line, [tidy(text) for _, text in texts]) for line, texts, _ in _units(content)]
    table = content[0]
    found = [(0, list(table.titles))] if table.titles else []
    for number, cells, _, fault in table.rows():
        if fault:
            raise PhrasemillError(f"{file.name}, line {number}: {fault}.")
        bare = (unguarded(cell.strip()) if table.separator else cell.strip() for cell in cells)
        found.append((number, [cell if tidy(cell) else "" for cell in bare]))
    return [row for row in found if any(row[1])]


def _units(content: Document | TextFile) -> Iterable[Unit]:
    return (unit for unit in content.units() if unit.texts) if isinstance(content, Document) else ()
