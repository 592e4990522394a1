"""What all these formats come down to."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

# How many rows that are not blank decide a file's separator and columns.
SAMPLE_ROWS = 1000


class Row(NamedTuple):
    number: int
    cells: Sequence[str]
    text: str  # As a reject shows it.
    fault: str | None = None


class Table(Protocol):
    name: str
    notes: list[str]

    @property
    def titles(self) -> Sequence[str] | None:
        """If the format has them apart from the rows."""

    @property
    def separator(self) -> str | None:
        """Its name, if rows are lines that may have too few cells or too many."""

    def rows(self) -> Iterator[Row]:
        """Those that are not blank."""

    def line_count(self) -> int | None: ...


def filled(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not blank."""
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1].strip()), 0)


def as_text(value: object) -> str:
    """A cell of a format that has types."""
    if isinstance(value, float) and value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
