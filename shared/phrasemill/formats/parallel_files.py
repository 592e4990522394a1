"""A reader for two files whose lines translate each other."""

import re
from collections.abc import Generator, Iterable
from itertools import zip_longest
from typing import NamedTuple

from phrasemill.errors import ConflictError, PhrasemillError
from phrasemill.formats.files.input_file import uncompressed_name
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.languages import language_names
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, clean_pair
from phrasemill.formats.tabular.delimited import sample_lines
from phrasemill.languages import LanguagePair

_MAX_SEARCHED_LENGTH = 512  # Two names of a file system. An archive's may be far longer.


class UnevenFilesError(ConflictError):
    """One of two parallel files has text after the other has ended."""


class LinePairing(NamedTuple):
    """The names of two parallel files, and the options under which their lines become pairs."""

    source: str
    target: str
    options: ReadOptions

    def parse(self, sources: Iterable[Line], targets: Iterable[Line]) -> Generator[Pair | Reject]:
        for source, target in zip_longest(sources, targets):
            if source is None or target is None:
                if (source or target).text.strip():
                    raise UnevenFilesError(f"{self.source} and {self.target} differ in length.")
                continue  # Blank lines at the end of one file shift nothing.
            text = f"{source.text}\t{target.text}"
            if source.fault or target.fault:
                file = self.source if source.fault else self.target
                yield Reject(file, source.number, source.fault or target.fault or "", text)
            elif text.strip():
                file = self.target if source.text.strip() else self.source
                yield clean_pair(file, Pair(source.number, source.text, target.text), self.options)


class ParallelFiles:
    """An input made of a source file and a target file.

    Their names decide which is the source, or else their text does, or else their order.
    """

    def __init__(self, first: TextFile, second: TextFile, options: ReadOptions) -> None:
        sides = [side_from_path(file.name, options.pair)[0] for file in (first, second)]
        if sides[0] is not None and sides[0] == sides[1]:
            raise PhrasemillError(
                f"{first.name} and {second.name} are both named as {options.pair[sides[0]]}. "
                "Give each file next to its translation."
            )
        swapped = sides[0] == 1 or sides[1] == 0
        if sides == [None, None] and not options.keeps_order:
            texts = [[line.text for line in sample_lines(file)] for file in (first, second)]
            swapped = find_sides(texts, options.pair) == (1, 0)
        self.files = source, target = (second, first) if swapped else (first, second)
        self.pairing = LinePairing(source.name, target.name, options)
        self.name = source.name
        self.notes = source.notes + [f"{target.name} is {note}" for note in target.notes]
        if sides == [None, None]:
            self.notes.append(f"read as the source side, with {target.name} as its translation")

    def read(self) -> Generator[Pair | Reject]:
        try:
            yield from self.pairing.parse(*(file.lines() for file in self.files))
        except UnevenFilesError:
            raise self.length_error() from None

    def line_count(self) -> int:
        return self.files[0].line_count()

    def length_error(self) -> PhrasemillError:
        """Return the error for files of different lengths, after counting their lines."""
        source, target = self.files
        return PhrasemillError(
            f"{source.name} has {source.line_count()} lines but {target.name} has "
            f"{target.line_count()}. Each line must translate the same line of the other file: "
            "find where they drift apart. Or, to have their sentences aligned, give them to `run` "
            "or `ingest` with --documents."
        )


def side_from_path(name: str, pair: LanguagePair) -> tuple[int | None, str]:
    """Return the side that a path names, if any, and the rest, which the other side's path shares.

    It understands `corpus.zh`, `corpus.zh-en.en.gz`, `corpus_zh.txt`, `zh.txt` and `zh/corpus.txt`.
    """
    path = str(uncompressed_name(name))
    start = max(len("/".join(path.split("/")[:-2])), len(path) - _MAX_SEARCHED_LENGTH)
    parts = [*re.finditer(r"(?<=[-_])[A-Za-z]{2}(?=\.\w+$)", path), *re.finditer(r"[^./]+", path)]
    for part in reversed([part for part in parts if part.start() >= start]):
        names_pair = language_names.ends_in_pair(path[: part.end()], pair)
        side = None if names_pair else language_names.side_of(part[0], pair)
        if side is not None:
            return side, path[: part.start()] + path[part.end() :]
    return None, path


def languages_from_paths(names: list[str]) -> list[str]:
    """Return the languages that the files' extensions name.

    In a name such as OPUS's `Tatoeba.de-en.en`, the source comes first.
    """
    extensions = [path.suffix[1:] for path in map(uncompressed_name, names) if path.suffix]
    languages = {extension: language_names.language_of(extension) for extension in extensions}
    codes = {extension: code for extension, code in languages.items() if code and extension != "md"}
    order = sorted(codes, key=lambda extension: not any(f".{extension}-" in n for n in names))
    return list(dict.fromkeys(codes[extension] for extension in order))
