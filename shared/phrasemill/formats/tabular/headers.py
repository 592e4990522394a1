"""Detection of a table's header row, and of the languages and roles that its titles name."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats.file_types import Columns
from phrasemill.formats.languages import language_names
from phrasemill.formats.tabular.rows import MAX_SEARCHED_COLUMNS, Row, filled_width
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair

# A header may have this many rows of title above it.
MAX_TITLE_ROWS = 10

_MAX_TITLE_LENGTH = 50
_ROLES = {
    **dict.fromkeys(["source", "src", "original", "msgid", "原文", "源文", "源文本", "源语言"], 0),
    **dict.fromkeys(["target", "tgt", "trg", "translation", "translated", "msgstr"], 1),
    **dict.fromkeys(["译文", "譯文", "訳文", "翻译", "翻譯", "目标语言"], 1),
}
# These titles say only that a column has text.
_GENERIC = {"text", "texts", "sentence", "sentences", "segment", "string", "term", "phrase", "文本"}
# These titles of row keys are language codes too.
_ID_TITLES = {"id", "no", "nr"}


class Title(NamedTuple):
    """What a column's title says: a language, a role, or only that the column has text."""

    language: str | None = None
    role: int | None = None  # 0 for the source, 1 for the target.
    is_generic: bool = False


class Header(NamedTuple):
    """A row that names the columns, with the meaning of each title."""

    number: int  # The row's number, or 0 if the titles are not a row.
    cells: Sequence[str]
    titles: list[Title]

    @classmethod
    def from_row(cls, number: int, cells: Sequence[str], pair: LanguagePair) -> "Header":
        """Parse a row's titles, deciding whether one such as "id" is a language or a row key."""
        titles = [_parse_title(cell, pair) for cell in cells[:MAX_SEARCHED_COLUMNS]]
        keys = [k for k in range(len(titles)) if cells[k].strip().casefold() in _ID_TITLES]
        for k in keys:
            others = {title.language for title in titles[:k] + titles[k + 1 :]} - {None}
            is_requested = language_names.side_of(cells[k], pair) is not None
            is_unlikely = titles[k].language in others or (len(others) > 1 and not is_requested)
            if is_unlikely or (len(cells) > 2 and k == 0 and len(others) != 1):
                titles[k] = Title()
        return cls(number, cells, titles)

    @property
    def languages(self) -> list[str]:
        """Return the languages that the titles name, the source's first if it is marked."""
        ordered = sorted(self.titles, key=lambda title: title.role != 0)
        return list(dict.fromkeys(title.language for title in ordered if title.language))

    @property
    def role_columns(self) -> tuple[int, int] | None:
        """Return the columns that are titled as the source and the target, if there are both."""
        roles = [title.role for title in self.titles]
        generic = [k for k, title in enumerate(self.titles) if title.is_generic]
        if 1 not in roles or (0 not in roles and not generic):
            return None
        return roles.index(0) if 0 in roles else generic[0], roles.index(1)

    def similar_columns(self, column: int) -> list[int]:
        """Return the columns whose titles mean the same as this one's."""
        return [k for k, title in enumerate(self.titles) if title == self.titles[column]]

    def language_columns(self, file: str, pair: Sequence[str]) -> tuple[int, int] | None:
        """Return the source and target columns, if the titles name the pair's languages."""
        codes = [title.language for title in self.titles]
        matched = language_names.match_pair(file, self.languages, pair)
        source, target = (codes.index(side[0]) if side else None for side in matched)
        if source is not None and target is not None:
            return (source, target) if source != target else None
        # One is named, and the other only as a source or a translation.
        others = [k for k, t in enumerate(self.titles) if not t.language and t != Title()]
        if others and (named := target if source is None else source) is not None:
            return (others[0], named) if source is None else (named, others[0])
        if len(self.languages) > 1:
            raise NothingToReadError(
                f"{file} has no columns for {pair[0]} and {pair[1]}: its languages are "
                f"{', '.join(self.languages)}. Check --pair, or choose with --columns."
            )
        return None

    def resolve_columns(self, file: str, columns: Columns, pair: LanguagePair) -> tuple[int, int]:
        """Return the indexes of the columns that a user has named by number, title or language."""
        cells = [_fold(cell) for cell in self.cells]
        codes = [title.language for title in self.titles]

        def index_of(name: int | str) -> int:
            if isinstance(name, int):
                return name
            if (last := _fold(name.rpartition(".")[2])) in cells or _fold(name) in cells:
                return cells.index(_fold(name) if _fold(name) in cells else last)
            if (code := language_names.language_of(name, pair)) and code in codes:
                return codes.index(code)
            hint = f"Its first row is: {', '.join(self.cells)[:300]}" if cells else "It has no row"
            raise UsageError(f"{file} has no column {name!r}. {hint}. Check --columns.")

        return index_of(columns[0]), index_of(columns[1])


def find_header(rows: Sequence[Row], pair: LanguagePair, columns: Columns | None) -> Header | None:
    """Return the header among the first rows, or None if the table has none."""
    wanted = {_fold(name) for name in columns or () if isinstance(name, str)}
    headers = [Header.from_row(row.number, row.cells, pair) for row in rows[: MAX_TITLE_ROWS + 2]]
    for index, header in enumerate(headers[: MAX_TITLE_ROWS + 1]):
        if wanted and wanted <= set(map(_fold, header.cells)):
            return header
        if _names_both_sides(header, pair, is_first=not index) and not _is_among_pairs(rows, index):
            # A title may itself name the two languages.
            below = [h for h in headers[index + 1 : index + 2] if h.role_columns]
            return below[0] if below and not header.role_columns else header
    return None


def _is_among_pairs(rows: Sequence[Row], index: int) -> bool:
    """Return whether pairs precede a row, as with "English, Deutsch" among a program's strings.

    A title above a true header has fewer cells, or a colon.
    """
    above, width = [row.cells for row in rows[:index]], filled_width(rows[index].cells)
    is_full = (sum(map(bool, c)) >= width and not c[0].strip().endswith((":", "：")) for c in above)
    return index > 2 and all(is_full)


def _names_both_sides(header: Header, pair: LanguagePair, *, is_first: bool) -> bool:
    """Return whether a row's titles name both sides, so that it is a header.

    Words such as "it" and "de" are codes too, so other languages than the pair's count only in a
    first row, and only where a pair of words would be unlikely.
    """
    sides = {language_names.side_of(language, pair) for language in header.languages}
    if header.role_columns or sides >= {0, 1}:
        return True
    has_role = any(title.role is not None or title.is_generic for title in header.titles)
    if not is_first or (len(header.languages) < 2 and not (has_role and sides - {None})):
        return False
    cells = [cell.strip() for cell in header.cells]
    is_one_code = sum(len(cell) == 2 and cell.isascii() for cell in cells) == 1
    return pair == UNKNOWN_PAIR or len(cells) > 2 or not is_one_code or bool(sides - {None})


def _parse_title(cell: str, pair: LanguagePair) -> Title:
    text = cell.strip(" *:：").casefold()
    if not 0 < len(text) <= _MAX_TITLE_LENGTH:
        return Title()
    words = re.split(r"[\s_.:：()（）\[\]]+", text.removeprefix("translation.").strip(")）]"))
    role = next((_ROLES[word] for word in words if word in _ROLES), None)
    rest = [word for word in words if word not in _ROLES and word not in _GENERIC]
    if not rest:
        return Title(None, role, is_generic=role is None)
    spellings = [text] if rest == words else [" ".join(rest), "-".join(rest)]
    spellings.append(f"{rest[0]} ({' '.join(rest[1:])})" if rest != words and rest[1:] else "")
    languages = (language_names.language_of(spelling, pair) for spelling in spellings)
    language = next(filter(None, languages), None)
    is_key = rest != words and rest[0] in _ID_TITLES and not (language and language in pair)
    return Title(language, role) if language and not is_key else Title()


def _fold(title: str) -> str:
    return " ".join(title.casefold().split())
