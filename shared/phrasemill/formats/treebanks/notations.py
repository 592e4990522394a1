"""Tells the notations apart, and divides a file into its trees."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import LONGEST_LINE, Line, TextFile
from phrasemill.formats.treebanks import brackets, conllu
from phrasemill.trees.tree import Parse, TreeError

NOTATIONS = "CoNLL-U, Penn brackets such as (NP (NN table)), or brackets such as NP[table/NN]"

_SAMPLE_LINES = 1000
_PARSERS: dict[str, Callable[[str], Parse]] = {
    r"[0-9][-.0-9]*\t(?:[^\t]*\t){6}": conllu.parse,
    r"\s*\(": brackets.parse_penn,
    r"\s*[^\s\[\]/#]+\[": brackets.parse_harbin,
}
# Comments, and the markup between the trees of a treebank.
_REMARK = re.compile(r"#|;;|\*x\*|</?[A-Za-z][^<>]*>\s*$")
_FAILED = re.compile(r"\s*(?:\(\s*\(\s*\)\s*\)\s*)?")  # In any notation.


class Record(NamedTuple):
    """One tree's lines, not yet parsed."""

    line: int
    text: str
    fault: TreeError | None = None


def parse_tree(text: str) -> Parse:
    """In any notation."""
    text = re.sub(r"\r\n?", "\n", text)
    if len(text) > LONGEST_LINE:
        raise _too_long()
    if not (parse := _parser_for(text.split("\n", _SAMPLE_LINES))):
        raise TreeError(f"it is in no known notation; give {NOTATIONS}")
    return parse(text)


class TreeFile:
    def __init__(self, file: TextFile) -> None:
        self.name, self._file = file.name, file
        sample = list(islice((line for line in file.lines() if line.text.strip()), _SAMPLE_LINES))
        if not (parse := _parser_for(line.text for line in sample)):
            raise PhrasemillError(f"{self.name} has no tree. Give {NOTATIONS}.")
        self._parse = parse
        self._divide = _at_blank_lines if parse is conllu.parse else _by_margin
        if parse is not conllu.parse:
            texts = [_joined(lines).text for lines in _by_margin(sample)]
            if 2 * sum(_depth(text) != 0 for text in texts) > len(texts) > 2:
                self._divide = _by_balance

    def records(self) -> Iterator[Record]:
        return map(_joined, self._divide(self._file.lines()))

    def lines(self) -> Iterator[Record]:
        """As if each line were a tree. A blank one is then a parse that failed."""
        return (_joined([line]) for line in self._file.lines())

    def parse(self, record: Record) -> Parse:
        if record.fault:
            raise record.fault
        return Parse(None, "", "") if _FAILED.fullmatch(record.text) else self._parse(record.text)


def _parser_for(lines: Iterable[str]) -> Callable[[str], Parse] | None:
    votes: dict[Callable[[str], Parse], int] = defaultdict(int)
    for line in lines:
        for sign, parse in _PARSERS.items():
            if re.match(sign, line):
                votes[parse] += 0 if _FAILED.fullmatch(line) else 1
    return max(votes, key=votes.__getitem__, default=None)


def _at_blank_lines(lines: Iterable[Line]) -> Iterator[list[Line]]:
    def starts(line: Line, before: Line) -> bool:
        return line.number > before.number + 1

    groups = _grouped(lines, starts)
    return (group for group in groups if not all(line.text.startswith("#") for line in group))


def _by_margin(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """A tree starts at the margin, so one with a bracket too few does not swallow the next."""
    margin: int | None = None

    def starts(line: Line, before: Line) -> bool:
        nonlocal margin
        margin = _indent(before) if margin is None else margin
        return _indent(line) <= margin and line.text.lstrip()[0] not in ")]"

    return _grouped((line for line in lines if not _is_remark(line)), starts)


def _by_balance(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """For trees that go on over several lines without being indented."""
    depth = 0

    def starts(line: Line, before: Line) -> bool:
        nonlocal depth
        depth += _depth(before.text)
        depth = max(depth, 0) if line.number == before.number + 1 else 0
        return not depth

    return _grouped((line for line in lines if not _is_remark(line)), starts)


def _grouped(lines: Iterable[Line], starts: Callable[[Line, Line], bool]) -> Iterator[list[Line]]:
    """A group keeps no more lines than it takes to show that it is too long."""
    group: list[Line] = []
    size, before = 0, None
    for line in lines:
        if not line.text.strip():
            continue
        if before and starts(line, before):
            yield group
            group, size = [], 0
        if size <= LONGEST_LINE:
            group.append(line)
        size, before = size + len(line.text) + 1, line
    if group:
        yield group


def _joined(lines: list[Line]) -> Record:
    first = lines[0].number
    for line in lines:
        if line.fault:
            return Record(first, "", TreeError(line.fault, line.number - first))
    numbers = (first, *(line.number for line in lines))
    text = "".join(
        "\n" * (line.number - n) + line.text for n, line in zip(numbers, lines, strict=False)
    )
    return Record(first, "", _too_long()) if len(text) >= LONGEST_LINE else Record(first, text)


def _too_long() -> TreeError:
    return TreeError("the tree is over 1 MB; split it into sentences")


def _is_remark(line: Line) -> bool:
    closes = line.text.rstrip().endswith((")", "]")) and not line.text.startswith(("# ", ";; "))
    return bool(_REMARK.match(line.text)) and not closes


def _indent(line: Line) -> int:
    return len(line.text) - len(line.text.lstrip())


def _depth(text: str) -> int:
    opening, closing = "()" if text.lstrip().startswith(("(", ")")) else "[]"
    return text.count(opening) - text.count(closing)
