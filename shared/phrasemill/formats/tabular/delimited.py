"""Text whose cells are divided by tabs, `|||`, commas or semicolons."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import LONGEST_LINE, Line, TextFile
from phrasemill.formats.tabular.rows import SAMPLE_ROWS, Row, filled

TAB, BARS = "\t", "|||"
CSV_SEPARATORS = ";,|"

_NAMES = {TAB: "tab", BARS: BARS, ";": "semicolon", ",": "comma", "|": "bar"}
_HINT = re.compile(r'"?sep=([;,|\t])"?[;,\t]*')  # Excel takes such a first line, and people add it.
_MOST_LINES = 500  # In one cell.

csv.field_size_limit(max(csv.field_size_limit(), 2 * LONGEST_LINE))


def sample(file: TextFile) -> list[Line]:
    lines = islice((line for line in file.lines() if line.text.strip()), SAMPLE_ROWS)
    return [line for line in lines if not line.fault]


def plain_separator(lines: list[Line]) -> tuple[str, int]:
    """The likelier of the two that need no quotes, and the number of lines that it divides."""
    tabs = sum(TAB in line.text.strip() for line in lines)
    bars = sum(BARS in line.text and TAB not in line.text.strip() for line in lines)
    return (BARS, bars) if bars > tabs else (TAB, tabs)


def hinted_separator(lines: list[Line]) -> str | None:
    return hint[1] if lines and (hint := _HINT.fullmatch(lines[0].text)) else None


def evenness(rows: Sequence[Row]) -> float:
    """The share of rows that have the usual number of cells, if that is two or more."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths.values(), default=0) / max(len(rows), 1)


class Delimited:
    titles = None
    is_whole = True  # A file that is still being written may end anywhere.

    def __init__(self, file: TextFile, mark: str, *, is_quoted: bool) -> None:
        self.name, self.notes = file.name, list(file.notes)
        self.separator: str | None = _NAMES[mark]
        self._file, self._mark, self._is_quoted = file, mark, is_quoted

    def rows(self) -> Iterator[Row]:
        return self.parse(self._file.lines(), is_whole=self.is_whole)

    def line_count(self) -> int:
        return self._file.line_count()

    def parse(self, lines: Iterable[Line], *, is_whole: bool = False) -> Iterator[Row]:
        """Unless they are the whole file, a quote that is still open at their end is text."""
        for row, _ in self._records(lines, is_whole):
            if (row.fault or filled(row.cells)) and not (
                row.number == 1 and _HINT.fullmatch(row.text)
            ):
                yield row

    def looks_quoted(self) -> bool:
        """Whether some cell opens with a quote, and quotes are used as a spreadsheet uses them.

        Prose that is divided by tabs has stray quotes, which must not join its cells or lines.
        """
        found, widths, joined = False, Counter[int](), set[int]()
        for row, is_sound in self._records(self._file.lines(), is_whole=False):
            has_tab = has_break = False
            if row.text.startswith('"') or f'{TAB}"' in row.text:
                has_tab, has_break = (any(m in cell for cell in row.cells) for m in (TAB, "\n"))
                if not is_sound or (has_tab and has_break):
                    return False
                found, joined = True, joined | ({len(row.cells)} if has_tab or has_break else set())
            if len(row.cells) > 1 and not (has_tab or has_break):
                widths[len(row.cells)] += 1
        return found and joined <= {max(widths, key=widths.__getitem__, default=2)}

    def _records(self, lines: Iterable[Line], is_whole: bool) -> Iterator[tuple[Row, bool]]:
        """Each with whether its quotes are sound. If not, they are text, and it is one line."""
        rest, again = iter(lines), deque[Line]()

        def take() -> Line | None:
            return again.popleft() if again else next(rest, None)

        for first in iter(take, None):
            number, text, fault = first
            if not self._is_quoted or '"' not in text:
                yield Row(number, text.split(self._mark), text, fault), True
                continue
            taken = [first]
            if (cells := self._quoted(taken, iter(take, None), is_whole)) is None:
                again.extendleft(reversed(taken[1:]))
                yield Row(number, text.split(self._mark), text, fault), False
            else:
                fault = next(filter(None, (line.fault for line in taken)), None)
                yield Row(number, cells, " ".join(line.text for line in taken), fault), True

    def _quoted(self, taken: list[Line], more: Iterator[Line], is_whole: bool) -> list[str] | None:
        """The cells of the record that starts with the line taken. Adds any that follow."""

        def texts() -> Iterator[str]:
            yield f"{taken[0].text}\n"
            for line in islice(more, _MOST_LINES):
                taken.append(line)
                yield f"{line.text}\n"
            if is_whole and len(taken) <= _MOST_LINES:
                raise PhrasemillError(
                    f"{self.name}, line {taken[0].number}: a quote opens and is never closed. "
                    "Close it or, if the file is cut short, copy it again."
                )

        is_csv = self._mark != TAB
        try:
            return next(
                csv.reader(texts(), delimiter=self._mark, strict=True, skipinitialspace=is_csv)
            )
        except csv.Error:
            return None
