"""Two files whose lines translate each other."""

from collections.abc import Generator
from itertools import zip_longest
from pathlib import PurePath

from phrasemill.errors import PhrasemillError
from phrasemill.formats.lines import TextFile
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, make_pair
from phrasemill.languages import named_side


class TwoFiles:
    """The extensions say which file is the source, or else the order does."""

    def __init__(self, first: TextFile, second: TextFile, options: ReadOptions) -> None:
        sides = [_named_side(file.name, options) for file in (first, second)]
        if sides[0] is not None and sides[0] == sides[1]:
            raise PhrasemillError(
                f"{first.name} and {second.name} are both named as {options.pair[sides[0]]}. "
                "Give each file next to its translation."
            )
        swapped = sides[0] == 1 or sides[1] == 0
        self._source, self._target = (second, first) if swapped else (first, second)
        self._options = options
        self.name = self._source.name
        self.notes: list[str] = []
        if sides == [None, None]:
            self.notes.append(f"read as the source side, with {second.name} as its translation")

    def read(self) -> Generator[Pair | Reject]:
        for source, target in zip_longest(self._source.lines(), self._target.lines()):
            if source is None or target is None:
                if (source or target).text.strip():
                    raise self._unequal()
                continue  # Blank lines at the end of one file shift nothing.
            text = f"{source.text}\t{target.text}"
            if source.fault or target.fault:
                file = self._source if source.fault else self._target
                yield Reject(file.name, source.number, source.fault or target.fault or "", text)
            elif text.strip():
                file = self._target if source.text.strip() else self._source
                yield make_pair(
                    file.name, Pair(source.number, source.text, target.text), self._options
                )

    def line_count(self) -> int:
        return self._source.line_count()

    def _unequal(self) -> PhrasemillError:
        source, target = self._source.line_count(), self._target.line_count()
        return PhrasemillError(
            f"{self._source.name} has {source} lines but {self._target.name} has {target}. "
            "Each line must translate the same line of the other file: find where they drift apart."
        )


def _named_side(name: str, options: ReadOptions) -> int | None:
    """From `corpus.zh`, `corpus.zh.tok.gz`, `corpus.zh-en.en` or `zh.txt`."""
    for part in reversed(PurePath(name).name.split(".")):
        is_pair = part.casefold().replace("_", "-") in map(
            "-".join, (options.pair, options.pair[::-1])
        )
        if not is_pair and (side := named_side(part, options.pair)) is not None:
            return side
    return None
