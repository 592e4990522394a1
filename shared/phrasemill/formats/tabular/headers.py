"""Finds the row that names the columns, and what it names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats.file_types import Columns
from phrasemill.formats.languages import language_names
from phrasemill.formats.tabular.rows import Row, filled
from phrasemill.languages import UNNAMED, LanguagePair

# A header may have this many rows of title above it.
MOST_ABOVE = 10

_LONGEST_TITLE = 50
_ROLES = {
    **dict.fromkeys(["source", "src", "original", "msgid", "原文", "源文", "源文本", "源语言"], 0),
    **dict.fromkeys(["target", "tgt", "trg", "translation", "translated", "msgstr"], 1),
    **dict.fromkeys(["译文", "譯文", "訳文", "翻译", "翻譯", "目标语言"], 1),
}
# They say only that a column has text.
_PLAIN = {"text", "texts", "sentence", "sentences", "segment", "string", "term", "phrase", "文本"}
# These are codes of languages too.
_KEYS = {"id", "no", "nr"}


class Title(NamedTuple):
    language: str | None = None
    role: int | None = None  # 0 for the source, 1 for the target.
    is_plain: bool = False


class Header(NamedTuple):
    number: int  # Of its row, or 0 if it is none.
    cells: Sequence[str]
    titles: list[Title]

    @classmethod
    def of(cls, number: int, cells: Sequence[str], pair: LanguagePair) -> "Header":
        titles = [_title(cell, pair) for cell in cells]
        keys = [k for k, cell in enumerate(cells) if cell.strip().casefold() in _KEYS]
        for k in keys:
            others = {title.language for title in titles[:k] + titles[k + 1 :]} - {None}
            is_asked = language_names.side_named(cells[k], pair) is not None
            is_rivalled = titles[k].language in others or (len(others) > 1 and not is_asked)
            if is_rivalled or (len(cells) > 2 and k == 0 and len(others) != 1):
                titles[k] = Title()
        return cls(number, cells, titles)

    @property
    def languages(self) -> list[str]:
        """The source's first, if that is marked."""
        ordered = sorted(self.titles, key=lambda title: title.role != 0)
        return list(dict.fromkeys(title.language for title in ordered if title.language))

    @property
    def roles(self) -> tuple[int, int] | None:
        roles = [title.role for title in self.titles]
        plain = [k for k, title in enumerate(self.titles) if title.is_plain]
        if 1 not in roles or (0 not in roles and not plain):
            return None
        return roles.index(0) if 0 in roles else plain[0], roles.index(1)

    def alike(self, column: int) -> list[int]:
        """The columns whose titles say the same as this one's."""
        return [k for k, title in enumerate(self.titles) if title == self.titles[column]]

    def by_language(self, file: str, pair: Sequence[str]) -> tuple[int, int] | None:
        held = [title.language for title in self.titles]
        found = language_names.matches(file, self.languages, pair)
        source, target = (held.index(own[0]) if own else None for own in found)
        if source is not None and target is not None:
            return (source, target) if source != target else None
        # One is named, and the other only as a source or a translation.
        others = [k for k, one in enumerate(self.titles) if not one.language and one != Title()]
        if others and (named := target if source is None else source) is not None:
            return (others[0], named) if source is None else (named, others[0])
        if len(self.languages) > 1:
            raise NothingToReadError(
                f"{file} has no columns for {pair[0]} and {pair[1]}: its languages are "
                f"{', '.join(self.languages)}. Check --pair, or choose with --columns."
            )
        return None

    def places(self, file: str, columns: Columns, pair: LanguagePair) -> tuple[int, int]:
        """Of the columns that a user has named."""
        cells = [_folded(cell) for cell in self.cells]
        held = [title.language for title in self.titles]

        def place(name: int | str) -> int:
            if isinstance(name, int):
                return name
            if (last := _folded(name.rpartition(".")[2])) in cells or _folded(name) in cells:
                return cells.index(_folded(name) if _folded(name) in cells else last)
            if (code := language_names.language_of(name, pair)) and code in held:
                return held.index(code)
            has = f"Its first row is: {', '.join(self.cells)[:300]}" if cells else "It has no row"
            raise UsageError(f"{file} has no column {name!r}. {has}. Check --columns.")

        return place(columns[0]), place(columns[1])


def find_header(rows: Sequence[Row], pair: LanguagePair, columns: Columns | None) -> Header | None:
    wanted = {_folded(name) for name in columns or () if isinstance(name, str)}
    headers = [Header.of(row.number, row.cells, pair) for row in rows[: MOST_ABOVE + 2]]
    for place, header in enumerate(headers[: MOST_ABOVE + 1]):
        if wanted and wanted <= set(map(_folded, header.cells)):
            return header
        if _names_both(header, pair, is_first=not place) and not _is_amid_pairs(rows, place):
            # A title may itself name the two languages.
            below = [one for one in headers[place + 1 : place + 2] if one.roles]
            return next((one for one in below if not header.roles), header)
    return None


def _is_amid_pairs(rows: Sequence[Row], place: int) -> bool:
    """As is "English, Deutsch" among a program's strings. A title has fewer cells, or a colon."""
    above, width = [row.cells for row in rows[:place]], filled(rows[place].cells)
    is_full = (sum(map(bool, c)) >= width and not c[0].strip().endswith((":", "：")) for c in above)
    return place > 2 and all(is_full)


def _names_both(header: Header, pair: LanguagePair, *, is_first: bool) -> bool:
    """Words such as "it" and "de" are codes too, so other languages than the pair's count only in a
    first row, and only where a pair of words would be unlikely."""
    sides = {language_names.side_named(language, pair) for language in header.languages}
    if header.roles or sides >= {0, 1}:
        return True
    has_role = any(title.role is not None or title.is_plain for title in header.titles)
    if not is_first or (len(header.languages) < 2 and not (has_role and sides - {None})):
        return False
    cells = [cell.strip() for cell in header.cells]
    is_one_code = sum(len(cell) == 2 and cell.isascii() for cell in cells) == 1
    return pair == UNNAMED or len(cells) > 2 or not is_one_code or bool(sides - {None})


def _title(cell: str, pair: LanguagePair) -> Title:
    text = cell.strip(" *:：").casefold()
    if not 0 < len(text) <= _LONGEST_TITLE:
        return Title()
    words = re.split(r"[\s_.:：()（）\[\]]+", text.removeprefix("translation.").strip(")）]"))
    role = next((_ROLES[word] for word in words if word in _ROLES), None)
    rest = [word for word in words if word not in _ROLES and word not in _PLAIN]
    if not rest:
        return Title(None, role, is_plain=role is None)
    spellings = [text] if rest == words else [" ".join(rest), "-".join(rest)]
    spellings.append(f"{rest[0]} ({' '.join(rest[1:])})" if rest != words and rest[1:] else "")
    language = next(
        filter(None, (language_names.language_of(one, pair) for one in spellings)), None
    )
    is_key = rest != words and rest[0] in _KEYS and not (language and language in pair)
    return Title(language, role) if language and not is_key else Title()


def _folded(title: str) -> str:
    return " ".join(title.casefold().split())
