"""The columns that say of each row which languages it has, or that it is no translation."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from phrasemill.formats.languages import language_names
from phrasemill.formats.localization.units import OTHER_LANGUAGE, Skip, code_or_default
from phrasemill.formats.tabular.rows import filled_width
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair

_CODE = re.compile(r"[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{2,4}){0,2}")
_SEARCHED_COLUMNS, _SEARCHED_ROWS = 20, 200
_FLAG_TITLE = re.compile(r"(?:is )?fuzzy|needs (?:editing|review)")
_STATUS_TITLE = re.compile(r"(?:(?:translation|target|segment) )?(?:status|state)|flags|状态")
_TRUE = ("true", "yes", "y", "1", "x", "fuzzy")
_STATUSES = {
    Skip.FUZZY: "fuzzy|needs editing",
    Skip.REJECTED: "rejected",
    Skip.STALE: "stale|outdated|needs (?:adaptation|update)",
    Skip.UNTRANSLATED: "untranslated|not (?:translated|started)|needs translation",
    Skip.UNCONFIRMED: "draft|unconfirmed|not confirmed|unfinished|pre ?translated|needs review",
}

Cells = Sequence[str]


class RowLabels(NamedTuple):
    """The indexes of a table's columns that describe each row's translation."""

    languages: tuple[int, int] | None = None  # Those with the codes of the source and the target.
    flag: int | None = None  # One that is true for a fuzzy row.
    status: int | None = None

    @classmethod
    def from_titles(cls, titles: Cells, texts: tuple[int, int]) -> "RowLabels":
        """Find the columns of a row's state, among those that are not its texts."""
        others = {k: _words(title) for k, title in enumerate(titles) if k not in texts}
        flag, status = (
            next((k for k, title in others.items() if pattern.fullmatch(title)), None)
            for pattern in (_FLAG_TITLE, _STATUS_TITLE)
        )
        return cls(None, flag, status)

    def codes(self, cells: Cells) -> list[str]:
        return [_cell(cells, k).strip()[:40] for k in self.languages or ()]

    def sides(self, cells: Cells, pair: LanguagePair) -> tuple[int | None, ...]:
        """Return the side of the pair that each of a row's two texts is, or None for neither."""
        return tuple(_side(code, pair) for code in self.codes(cells)) or (0, 1)

    def skip_reason(self, cells: Cells, pair: LanguagePair) -> str | None:
        """Return why a row is not a pair, or None if it is one."""
        if set(self.sides(cells, pair)) != {0, 1} and all(map(_is_code, self.codes(cells))):
            return OTHER_LANGUAGE
        if _words(_cell(cells, self.flag)) in _TRUE:
            return Skip.FUZZY
        return _status_reason(_words(_cell(cells, self.status)))


def code_columns(rows: Sequence[Cells], pair: LanguagePair) -> tuple[int, int] | None:
    """Return the two columns with each row's language codes. The first row may be a header."""
    if len(rows) == 1:  # It is a header, unless it has just the form of DeepL's or Tatoeba's rows.
        cells = rows[0]
        is_deepl, is_tatoeba = (
            "".join(cells[2:]).isupper(),
            len("".join(cells[:2])) == len("engdeu"),
        )
        return _code_columns(rows, pair) if len(cells) == 4 and (is_deepl or is_tatoeba) else None
    return _code_columns(rows[1:_SEARCHED_ROWS], pair)


def _code_columns(rows: Sequence[Cells], pair: LanguagePair) -> tuple[int, int] | None:
    """Return the two columns whose cells are language codes, if there are just two."""
    rows = [cells for cells in rows if filled_width(cells) > 2]  # The others are titles or notes.
    width = min(max(map(filled_width, rows), default=0), _SEARCHED_COLUMNS)
    columns = [[_cell(cells, k).strip() for cells in rows] for k in range(width)]
    found = [k for k in range(width) if _are_codes(columns[k], pair)]
    if len(found) > 2:  # In a short glossary, all the terms may look like codes.
        found = [k for k in found if any(_side(code, pair) is not None for code in columns[k])]
    return (found[0], found[1]) if len(found) == 2 else None


def _are_codes(cells: Cells, pair: LanguagePair) -> bool:
    """Return whether most of a column is codes, of the pair or of languages with two letters.

    Most words of three letters, such as `dev` and `wmt`, are some small language's code.
    """
    codes = list(filter(_is_code, cells))
    is_major = (not code_or_default(code, "")[2:3].isalpha() for code in codes)
    likely = sum(
        major or _side(c, pair) is not None for c, major in zip(codes, is_major, strict=True)
    )
    return 2 * likely > len(cells)


def has_codes(cells: Cells, columns: tuple[int, int]) -> bool:
    return all(map(_is_code, RowLabels(columns).codes(cells)))


def _is_code(cell: str) -> bool:
    return bool(_CODE.fullmatch(cell) and code_or_default(cell, ""))


@lru_cache(1024)
def _side(code: str, pair: LanguagePair) -> int | None:
    return None if pair == UNKNOWN_PAIR else language_names.side_of(code, pair)


@lru_cache(1024)
def _status_reason(status: str) -> Skip | None:
    return next((reason for reason, words in _STATUSES.items() if re.search(words, status)), None)


def _cell(cells: Cells, column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _words(cell: str) -> str:
    """Return the start of a title or a status in lower case, with spaces between its words."""
    return " ".join(re.findall(r"[^\W_]+", cell[:60].casefold()))
