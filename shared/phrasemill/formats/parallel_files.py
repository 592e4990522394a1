"""Two files whose lines translate each other."""

import re
from collections.abc import Generator
from itertools import zip_longest

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.input_file import plain_name
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages import language_names
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, make_pair
from phrasemill.formats.tabular.delimited import sample
from phrasemill.languages import UNNAMED, LanguagePair


class TwoFiles:
    """The extensions say which file is the source, or else their text does, or else their order."""

    def __init__(self, first: TextFile, second: TextFile, options: ReadOptions) -> None:
        sides = [named_side(file.name, options.pair)[0] for file in (first, second)]
        if sides[0] is not None and sides[0] == sides[1]:
            raise PhrasemillError(
                f"{first.name} and {second.name} are both named as {options.pair[sides[0]]}. "
                "Give each file next to its translation."
            )
        swapped = sides[0] == 1 or sides[1] == 0
        if sides == [None, None] and not options.keeps_order:
            texts = [[line.text for line in sample(file)] for file in (first, second)]
            swapped = find_sides(texts, options.pair) == (1, 0)
        self._source, self._target = (second, first) if swapped else (first, second)
        self._options = options
        self.name = self._source.name
        self.notes = [
            *self._source.notes,
            *(f"{self._target.name} is {n}" for n in self._target.notes),
        ]
        if sides == [None, None]:
            self.notes.append(
                f"read as the source side, with {self._target.name} as its translation"
            )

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


def named_side(name: str, pair: LanguagePair) -> tuple[int | None, str]:
    """From `corpus.zh`, `corpus.zh-en.en.gz`, `corpus_zh.txt`, `zh.txt` or `zh/corpus.txt`.

    Also returns the rest of the name, which the other side's file shares.
    """
    path = str(plain_name(name))
    both = {"-".join(codes).casefold() for codes in (pair, pair[::-1])}
    start = len("/".join(path.split("/")[:-2]))
    parts = [*re.finditer(r"(?<=[-_])[A-Za-z]{2}(?=\.\w+$)", path), *re.finditer(r"[^./]+", path)]
    for part in reversed(parts):
        whole = re.split("[./]", path[: part.end()])[-1].casefold().replace("_", "-")
        is_pair = any(whole.endswith(codes) for codes in both)
        side = None if is_pair or part.start() < start else language_names.side_named(part[0], pair)
        if side is not None:
            return side, path[: part.start()] + path[part.end() :]
    return None, path


def named_languages(names: list[str]) -> list[str]:
    """By their extensions. In a name such as OPUS's `Tatoeba.de-en.en`, the source comes first."""
    paths = list(map(plain_name, names))
    found = {
        p.suffix[1:]: language_names.language_of(p.suffix[1:], UNNAMED) for p in paths if p.suffix
    }
    codes = {extension: code for extension, code in found.items() if code and extension != "md"}
    order = sorted(codes, key=lambda extension: not any(f".{extension}-" in n for n in names))
    return list(dict.fromkeys(codes[extension] for extension in order))
