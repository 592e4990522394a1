"""The rows of an export, from the tab-separated text that is its first form."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from phrasemill.formats.formula_guard import GUARD, unguarded

Cell = str | int | float
BLOCK_ROWS = 10_000

_WHOLE_NUMBERS = ("count", "line")


class Sheet(NamedTuple):
    titles: list[str]
    types: list[type[Cell]]
    blocks: Iterator[list[list[Cell]]]

    @classmethod
    def of(cls, chunks: Iterable[bytes]) -> "Sheet":
        """Each chunk is whole lines, and the first line is the header."""
        lines = chain.from_iterable(chunk.decode().split("\n")[:-1] for chunk in chunks)
        titles = next(lines).split("\t")
        types = list(map(_type_of, titles))
        readers: list[Callable[[str], Cell]] = [_text if own is str else own for own in types]
        rows = ([read(c) for read, c in zip(readers, x.split("\t"), strict=True)] for x in lines)
        return cls(titles, types, iter(lambda: list(islice(rows, BLOCK_ROWS)), []))

    @property
    def names(self) -> list[str]:
        """The titles as programs like them: `p(source|target)` is `p_source_given_target`."""
        marks = str.maketrans({" ": "_", "(": "_", "|": "_given_", ")": ""})
        return [title.translate(marks) for title in self.titles]


def _type_of(title: str) -> type[Cell]:
    if title in _WHOLE_NUMBERS:
        return int
    return float if title == "score" or title.startswith(("p(", "lex(")) else str


def _text(cell: str) -> str:
    return unguarded(cell) if cell.startswith(GUARD) else cell
