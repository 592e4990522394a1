"""Conversion of a table's rows into pairs, by finding the two columns and checking each row."""

import re
from collections import Counter
from collections.abc import Generator, Sequence
from itertools import chain, takewhile

from phrasemill.errors import NothingToReadError
from phrasemill.formats.files.text_file import take_sample
from phrasemill.formats.formula_guard import is_export_header
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.languages.language_names import side_of
from phrasemill.formats.localization.units import OTHER_LANGUAGE, code_or_default, skip_notes
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.tabular.headers import Header, Title, find_header
from phrasemill.formats.tabular.row_labels import RowLabels, code_columns, has_codes
from phrasemill.formats.tabular.row_parser import RowParser
from phrasemill.formats.tabular.rows import MAX_SEARCHED_COLUMNS, Row, Table, filled_width
from phrasemill.languages import LanguagePair

_NOT_TEXT = re.compile(r"[\d\s.,:/?+%-]*")  # Row numbers, scores, dates and links.
_ROW_KEY = re.compile(r"[!-~]*(?:[A-Za-z][_./:#-]?\d|\w[_./:]\w|[a-z][A-Z])[!-~]*")
_MAX_KEY_LENGTH = 300  # The pattern's time grows with the square of this.
# A column of this many rows, whose values recur this often, is a status or a category.
_STATUS_ROWS, _STATUS_REPEATS = 6, 3


def table_header(table: Table, options: ReadOptions) -> Header | None:
    """Return a table's header, from its stored titles or else from its first rows."""
    if table.titles is not None:
        return Header.from_row(0, table.titles, options.pair)
    rows = _sample_rows(table)
    if codes := _code_columns(rows, options):  # A row's own codes do not make it a header.
        rows = list(takewhile(lambda row: not has_codes(row.cells, codes), rows))
    return find_header(rows, options.pair, options.columns)


def table_languages(table: Table, options: ReadOptions) -> list[str]:
    """Return the languages that a table's first rows name, or else its header."""
    rows, header = _sample_rows(table), table_header(table, options)
    if not _names_languages(header) and (codes := _code_columns(rows, options)):
        labelled = (row.cells for row in rows if has_codes(row.cells, codes))
        tags = chain.from_iterable(map(RowLabels(codes).codes, labelled))
        return list(dict.fromkeys(code_or_default(tag, "") for tag in tags))
    return header.languages if header else []


class TableInput:
    """An input that reads pairs from two columns of a table."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.name, self.notes = table.name, list(table.notes)
        self.table, self._options = table, options
        self.header = header = table_header(table, options)
        first_row = header.number + 1 if header else 0
        sample = _sample_rows(table)
        if header and header.number:
            above = "" if header.number == sample[0].number else ", and what is above it is a title"
            self.notes.append(f"line {header.number} names the columns, so it is not a pair{above}")
        body = (row.cells for row in sample if row.number >= first_row)
        rows = [cells for cells in body if filled_width(cells) > 1]
        widths = Counter(map(filled_width, rows))
        usual = min(widths, key=lambda width: (-widths[width], width), default=2)
        usual = max(usual, filled_width(header.cells)) if header else usual
        first = Header(0, sample[0].cells if sample else (), [])
        codes = None if _names_languages(header) else _code_columns(sample, options)
        columns = self._find_columns(header or first, rows, usual, codes)
        needed = max(columns) + 1 + options.aligned
        if max(usual, needed) > 2 + options.aligned:
            source, target = map(self._column_name, columns)
            self.notes.append(
                f"of {max(usual, needed)} columns, {source} is the source and {target} the target "
                "(--columns chooses others; --aligned reads links from the next)"
            )
        is_export = bool(header and is_export_header(header.cells))
        self.row_parser = RowParser(
            name=self.name,
            options=options,
            separator=table.separator,
            first_row=first_row,
            header=list(header.cells) if header and header.number else None,
            columns=columns,
            width=max(usual, needed, len(header.cells) if header else 0),
            is_guarded=bool(is_export and table.separator),
            has_markup=table.is_spreadsheet and not is_export,
        )
        self._add_labels(codes)

    def read(self) -> Generator[Pair | Reject]:
        return self.row_parser.parse(self.table.rows())

    def line_count(self) -> int | None:
        return self.table.line_count()

    def _add_labels(self, codes: tuple[int, int] | None) -> None:
        """Have rows skipped by their own languages and states, if they give any, and count them."""
        parser, options = self.row_parser, self._options
        titles = self.header.cells if self.header and not options.unconfirmed else ()
        labels = RowLabels.from_titles(titles, parser.columns)
        # --columns overrules codes that name other languages, since they may be wrong.
        if codes and options.languages and (not options.columns or self._names_the_pair()):
            is_reversed = parser.columns[0] > parser.columns[1]
            labels = labels._replace(languages=(codes[1], codes[0]) if is_reversed else codes)
        if labels == RowLabels():
            return
        body = (row for row in self.table.rows() if parser.is_in_body(row))
        reasons = Counter(labels.skip_reason(row.cells, options.pair) for row in body)
        if set(reasons) == {OTHER_LANGUAGE}:
            raise NothingToReadError(
                f"{self.name} has no row of {options.pair.source} and {options.pair.target}: its "
                f"languages are {', '.join(table_languages(self.table, options))}. Check --pair, "
                "or choose with --columns."
            )
        has_unconfirmed = bool(set(reasons) - {None, OTHER_LANGUAGE})
        self.notes += skip_notes(self.name, "rows", reasons, has_unconfirmed=has_unconfirmed)
        self.row_parser = parser._replace(labels=labels)

    def _names_the_pair(self) -> bool:
        codes = table_languages(self.table, self._options)
        return {side_of(code, self._options.pair) for code in codes} >= {0, 1}

    def _find_columns(
        self, header: Header, rows: list[Sequence[str]], width: int, codes: tuple[int, int] | None
    ) -> tuple[int, int]:
        """Choose the source and target columns, by --columns, the header or else their text."""
        options = self._options
        if options.columns:
            return header.resolve_columns(self.name, options.columns, options.pair)
        has_titles = options.languages and not codes
        if has_titles and (named := header.language_columns(self.name, options.pair)):
            return named
        searched = range(min(width, MAX_SEARCHED_COLUMNS))
        columns = [[cells[k] for cells in rows if k < len(cells)] for k in searched]
        if codes:  # They are no text, though a title such as "source language" suggests a side.
            columns = [[] if k in codes else cells for k, cells in enumerate(columns)]
            titles = [Title() if k in codes else title for k, title in enumerate(header.titles)]
            header = header._replace(titles=titles)
        if roles := header.role_columns:
            choices = [_most_text(columns, header.similar_columns(k)) for k in roles]
        else:
            choices = [0, 1] if width == 2 or options.aligned else self._text_columns(columns)
        # With codes, each row says which of its texts is the source.
        if codes or (len(choices) == 2 and (options.keeps_order or options.aligned)):
            return choices[0], choices[1]
        source, target = find_sides([columns[k] for k in choices], options.pair)
        if source > target:
            self.notes.append(_swap_note(options.pair, choices[source] + 1, choices[target] + 1))
        return choices[source], choices[target]

    def _text_columns(self, columns: list[list[str]]) -> list[int]:
        """Return the columns that hold words, without keys and statuses as long as two are left."""
        kept = [k for k, cells in enumerate(columns) if not all(map(_NOT_TEXT.fullmatch, cells))]
        if len(kept) < 2:
            raise NothingToReadError(
                f"{self.name} has {len(columns)} columns, and no two of them hold words. "
                "Name the source and the target, as in --columns 1,2."
            )
        variety = [len(set(cells)) for cells in columns]
        max_variety = max(variety[k] for k in kept)
        for is_other in (
            [2 * sum(map(_is_row_key, cells)) > len(cells) for cells in columns],
            [2 * sum(not cell.strip() for cell in cells) > len(cells) for cells in columns],
            [count == 1 < max_variety for count in variety],
            [max_variety >= max(_STATUS_ROWS, _STATUS_REPEATS * count) for count in variety],
        ):
            rest = [k for k in kept if not is_other[k]]
            kept = rest if len(rest) > 1 else kept
        return kept

    def _column_name(self, column: int) -> str:
        """Return a column's title for a message, or its number if it has none."""
        cells = self.header.cells if self.header else ()
        return repr(cells[column].strip()) if column < len(cells) else str(column + 1)


def _code_columns(rows: list[Row], options: ReadOptions) -> tuple[int, int] | None:
    return code_columns([row.cells for row in rows], options.pair)


def _names_languages(header: Header | None) -> bool:
    """Return whether titles name the columns' languages, so that any codes mean something else."""
    return bool(header and len(header.languages) > 1)


def _is_row_key(cell: str) -> bool:
    return len(cell) <= _MAX_KEY_LENGTH and bool(_ROW_KEY.fullmatch(cell))


def _most_text(columns: list[list[str]], choices: list[int]) -> int:
    """Return the candidate column that has the most distinct text.

    A second column titled "source" may name the language, or where the text is from.
    """
    present = [k for k in choices if k < len(columns)]
    return max(present, key=lambda k: sum(map(len, set(columns[k]))), default=choices[0])


def _sample_rows(table: Table) -> list[Row]:
    return [row for row in take_sample(table.rows(), lambda row: row.size) if not row.fault]


def _swap_note(pair: LanguagePair, source: int, target: int) -> str:
    return (
        f"the columns are the wrong way round for {pair}, so {source} is read as {pair.source} and "
        f"{target} as {pair.target} (--columns {target},{source} keeps their order)"
    )
