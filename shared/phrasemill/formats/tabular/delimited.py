"""A reader for text whose cells are separated by tabs, `|||`, commas, semicolons or bars."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import MAX_LINE_BYTES, Line, TextFile
from phrasemill.formats.tabular.rows import Row, filled_width

TAB, BARS = "\t", "|||"
CSV_SEPARATORS = ";,|"

_SEPARATOR_NAMES = {TAB: "tab", BARS: BARS, ";": "semicolon", ",": "comma", "|": "bar"}
_HINT = re.compile(r'"?sep=([;,|\t])"?[;,\t]*')  # Excel takes such a first line, and people add it.
_OPENING_QUOTE = re.compile('"(?<=[\t\n\ufeff]")')
_MAX_RECORD_LINES = 500  # Further lines that a quoted record may take.
_MAX_RECORD_CHARACTERS = 4 * MAX_LINE_BYTES
# Lines that follow a malformed quote are read again, but only so many times each, on average.
_MAX_REREADS, _FREE_REREADS = 20, 100_000

csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_LINE_BYTES))


def sample_lines(file: TextFile) -> list[Line]:
    """Return the first non-blank lines, without those that have a fault."""
    return [line for line in file.sample() if not line.fault]


def plain_separator(lines: list[Line]) -> tuple[str, int]:
    """Return the likelier of tab and `|||`, which need no quotes, and how many lines it splits."""
    tabs = sum(TAB in line.text.strip() for line in lines)
    bars = sum(BARS in line.text and TAB not in line.text.strip() for line in lines)
    return (BARS, bars) if bars > tabs else (TAB, tabs)


def hinted_separator(lines: list[Line]) -> str | None:
    """Return the separator that a first line such as `sep=;` names, if there is one."""
    return hint[1] if lines and (hint := _HINT.fullmatch(lines[0].text)) else None


def regularity(rows: Sequence[Row]) -> float:
    """Return the share of rows that have the commonest width of two cells or more."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths.values(), default=0) / max(len(rows), 1)


def split_lines(lines: Iterable[Line], sep: str) -> Iterator[Row]:
    """Yield the non-blank rows in the lines of a table that has no quoted cells."""
    return _filled(Row(number, text.split(sep), text, fault) for number, text, fault in lines)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that are neither blank nor a hint of the separator."""
    for row in rows:
        is_hint = row.number == 1 and _HINT.fullmatch(row.text)
        if (row.fault or filled_width(row.cells)) and not is_hint:
            yield row


class Delimited:
    """A table in a text file, with one separator and optionally with quoted cells."""

    titles = None
    is_complete = True  # A file that is still being written may end anywhere.

    def __init__(self, file: TextFile, sep: str, *, is_quoted: bool) -> None:
        self.name, self.notes = file.name, list(file.notes)
        self.separator: str | None = _SEPARATOR_NAMES[sep]
        self.file, self.sep, self.is_quoted = file, sep, is_quoted
        self.is_spreadsheet = sep not in (TAB, BARS)

    def rows(self) -> Iterator[Row]:
        return self.parse(self.file.lines(), is_complete=self.is_complete)

    def line_count(self) -> int:
        return self.file.line_count()

    def parse(self, lines: Iterable[Line], *, is_complete: bool = False) -> Iterator[Row]:
        """Yield the non-blank rows in these lines.

        A quote that is still open at their end is an error if `is_complete`, or else is text.
        """
        return _filled(row for row, _ in self._records(lines, is_complete))

    def looks_quoted(self) -> bool:
        """Return whether some cell opens with a quote, and all quotes are as in a spreadsheet.

        Prose that is separated by tabs has stray quotes, which must not join its cells or lines.
        """
        if not self._may_open_with_quote():
            return False
        has_quotes = False
        widths, joined_widths = Counter[int](), set[int]()
        for row, is_well_quoted in self._records(self.file.lines(), is_complete=False):
            has_tab = has_break = False
            if row.text.startswith('"') or f'{TAB}"' in row.text:
                has_tab, has_break = (any(m in cell for cell in row.cells) for m in (TAB, "\n"))
                if not is_well_quoted or (has_tab and has_break):
                    return False
                has_quotes = True
            if has_tab or has_break:
                joined_widths.add(len(row.cells))
            elif len(row.cells) > 1:
                widths[len(row.cells)] += 1
        return has_quotes and joined_widths <= {max(widths, key=widths.__getitem__, default=2)}

    def _may_open_with_quote(self) -> bool:
        """Return False if no cell opens with a quote, far sooner than splitting the rows would."""
        before = "\n"
        for chunk in self.file.chunks():
            if '"' in chunk and _OPENING_QUOTE.search(before + chunk):
                return True
            before = chunk[-1]
        return False

    def _records(self, lines: Iterable[Line], is_complete: bool) -> Iterator[tuple[Row, bool]]:
        """Yield each row, and whether its quotes are well formed.

        If they are not, they are taken for text, and the row is one line.
        """
        rest, pushed_back, rereads = iter(lines), deque[Line](), 0

        def next_line() -> Line | None:
            return pushed_back.popleft() if pushed_back else next(rest, None)

        for first in iter(next_line, None):
            number, text, fault = first
            if not self.is_quoted or '"' not in text:
                yield Row(number, text.split(self.sep), text, fault), True
                continue
            taken = [first]
            if (cells := self._unquote(taken, iter(next_line, None), is_complete)) is None:
                pushed_back.extendleft(reversed(taken[1:]))
                if (rereads := rereads + len(taken) - 1) > _FREE_REREADS + _MAX_REREADS * number:
                    raise PhrasemillError(
                        f"{self.name}, line {number}: here and above, quotes open and are not "
                        "closed. Close them, or save the table again from a spreadsheet."
                    )
                yield Row(number, text.split(self.sep), text, fault), False
            else:
                fault = next(filter(None, (line.fault for line in taken)), None)
                yield Row(number, cells, " ".join(line.text for line in taken), fault), True

    def _unquote(
        self, taken: list[Line], more: Iterator[Line], is_complete: bool
    ) -> list[str] | None:
        """Parse the record that starts with the one line in `taken`, adding any more it needs.

        Return None if its quotes are malformed.
        """

        def texts() -> Iterator[str]:
            yield f"{taken[0].text}\n"
            size = 0
            for line in islice(more, _MAX_RECORD_LINES):
                taken.append(line)
                if (size := size + len(line.text)) > _MAX_RECORD_CHARACTERS:
                    return
                yield f"{line.text}\n"
            if is_complete and len(taken) <= _MAX_RECORD_LINES:
                raise PhrasemillError(
                    f"{self.name}, line {taken[0].number}: a quote opens and is never closed. "
                    "Close it or, if the file is cut short, copy it again."
                )

        is_csv = self.sep != TAB
        reader = csv.reader(texts(), delimiter=self.sep, strict=True, skipinitialspace=is_csv)
        try:
            return next(reader)
        except csv.Error:
            return None
