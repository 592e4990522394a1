"""Reads people's lists, of verdicts or of terms, as an editor or a spreadsheet saves them."""

import csv
import re
from collections.abc import Iterator

from pydantic import ValidationError

from phrasemill.errors import PhrasemillError, explain
from phrasemill.formats.delimited import BARS, TAB
from phrasemill.formats.lines import TextFile
from phrasemill.formats.spreadsheet import unguarded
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
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')


def read_verdicts(file: TextFile) -> list[Judgement]:
    """All of them, or an error. Under a header, a row with no verdict has not been judged yet."""
    rows, found, faults = list(_rows(file, (TAB, BARS, ";", ","))), [], []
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


def read_terms(file: TextFile) -> tuple[str, ...]:
    """The first column."""
    is_csv = file.name.lower().removesuffix(".gz").endswith(".csv")
    rows = list(_rows(file, (TAB, ";", ",") if is_csv else (TAB,)))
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


def _rows(file: TextFile, separators: tuple[str, ...]) -> Iterator[tuple[int, list[str]]]:
    """By the first of the separators that most lines have."""
    lines = [line for line in file.lines() if line.text.strip() or line.fault]
    usual = (mark for mark in separators if 2 * sum(mark in one.text for one in lines) > len(lines))
    separator = next(usual, TAB)
    for number, text, fault in lines:
        if fault:
            raise PhrasemillError(f"{file.name}, line {number}: {fault}.")
        try:
            cells = _cells(text, separator)
        except csv.Error as error:
            raise PhrasemillError(
                f"{file.name}, line {number}: {error}. Mend its quotes."
            ) from None
        if any(cells := [unguarded(cell.strip()) if tidy(cell) else "" for cell in cells]):
            yield number, cells


def _cells(text: str, separator: str) -> list[str]:
    if separator in ";,":
        return next(csv.reader([text], delimiter=separator))
    cells = ((cell, _QUOTED.fullmatch(cell)) for cell in text.split(separator))
    return [quoted[1].replace('""', '"') if quoted else cell for cell, quoted in cells]
