"""The `Row` type and the `Table` protocol, which every tabular format implements."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

# The header and the two sides are looked for among so many columns. --columns may name any number.
MAX_SEARCHED_COLUMNS = 1000


class Row(NamedTuple):
    """One row of a table, with the reason if it cannot be used."""

    number: int
    cells: Sequence[str]
    text: str  # As a reject shows it.
    fault: str | None = None

    @property
    def size(self) -> int:
        return len(self.cells) + sum(map(len, self.cells))


class Table(Protocol):
    """A file or a sheet that can be read as rows any number of times."""

    name: str
    notes: list[str]

    @property
    def titles(self) -> Sequence[str] | None:
        """Return the column titles, if the format stores them apart from the rows."""

    @property
    def separator(self) -> str | None:
        """Return the separator's name, if rows are lines that may have too few or many cells."""

    @property
    def is_spreadsheet(self) -> bool:
        """Return whether it is CSV or xlsx, in which localization tools export their segments."""

    def rows(self) -> Iterator[Row]:
        """Yield the rows that are not blank."""

    def line_count(self) -> int | None:
        """Return the number of lines, or None if the format has no lines."""


def filled_width(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last that is not blank."""
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1].strip()), 0)


def as_text(value: object) -> str:
    """Return a typed cell as text. None and NaN are empty, and whole floats lose their `.0`."""
    if isinstance(value, float) and value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
