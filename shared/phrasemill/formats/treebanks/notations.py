"""Detection of a tree notation, and the splitting of a file into its trees."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import MAX_LINE_BYTES, SAMPLE_ROWS, Line, TextFile
from phrasemill.formats.treebanks import brackets, conllu
from phrasemill.trees.tree import Parse, TreeError

NOTATIONS = "CoNLL-U, Penn brackets such as (NP (NN table)), or brackets such as NP[table/NN]"

_PARSERS: dict[str, Callable[[str], Parse]] = {
    r"[0-9][-.0-9]*\t(?:[^\t]*\t){6}": conllu.parse,
    r"\s*\(": brackets.parse_penn,
    r"\s*[^\s\[\]/#]+\[": brackets.parse_harbin,
}
# Comments, and the markup between the trees of a treebank.
_COMMENT = re.compile(r"#|;;|\*x\*|</?[A-Za-z][^<>]*>\s*$")
_FAILED_PARSE = re.compile(r"\s*(?:\(\s*\(\s*\)\s*\)\s*)?")  # The same in every notation.


class Record(NamedTuple):
    """The text of one tree, not yet parsed."""

    line: int
    text: str
    fault: TreeError | None = None


def parse_tree(text: str) -> Parse:
    """Parse one tree in any notation."""
    text = re.sub(r"\r\n?", "\n", text)
    if len(text) > MAX_LINE_BYTES:
        raise _size_error()
    if not (parse := _detect_parser(text.split("\n", SAMPLE_ROWS))):
        raise TreeError(f"it is in no known notation; give {NOTATIONS}")
    return parse(text)


class TreeFile:
    """A file of trees, whose notation and layout are detected from its first lines."""

    def __init__(self, file: TextFile) -> None:
        self.name, self._file = file.name, file
        sample = file.sample()
        if not (parse := _detect_parser(line.text for line in sample)):
            raise PhrasemillError(f"{self.name} has no tree. Give {NOTATIONS}.")
        self._parse = parse
        self._split = _split_at_blank_lines if parse is conllu.parse else _split_at_margin
        if parse is not conllu.parse:
            texts = [_join_lines(lines).text for lines in _split_at_margin(sample)]
            if 2 * sum(_depth(text) != 0 for text in texts) > len(texts) > 2:
                self._split = _split_when_balanced

    def records(self) -> Iterator[Record]:
        """Return each tree's text in turn."""
        return map(_join_lines, self._split(self._file.lines()))

    def lines(self) -> Iterator[Record]:
        """Return each line as if it were a tree. A blank one is then a parse that failed."""
        return (_join_lines([line]) for line in self._file.lines())

    def parse(self, record: Record) -> Parse:
        if record.fault:
            raise record.fault
        is_failed = _FAILED_PARSE.fullmatch(record.text)
        return Parse(None, "", "") if is_failed else self._parse(record.text)


def _detect_parser(lines: Iterable[str]) -> Callable[[str], Parse] | None:
    """Return the parser whose notation the most lines start with, or None if none does."""
    votes: dict[Callable[[str], Parse], int] = defaultdict(int)
    for line in lines:
        for pattern, parse in _PARSERS.items():
            if re.match(pattern, line):
                votes[parse] += 0 if _FAILED_PARSE.fullmatch(line) else 1
    return max(votes, key=votes.__getitem__, default=None)


def _split_at_blank_lines(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Split CoNLL-U at blank lines, dropping the groups that have only comments."""
    groups = _group(lines, lambda line, previous: line.number > previous.number + 1)
    return (group for group in groups if not all(line.text.startswith("#") for line in group))


def _split_at_margin(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Start a tree at each line at the margin, so that a missing bracket spoils only one tree."""
    margin: int | None = None

    def is_start(line: Line, previous: Line) -> bool:
        nonlocal margin
        margin = _indent(previous) if margin is None else margin
        return _indent(line) <= margin and line.text.lstrip()[0] not in ")]"

    return _group((line for line in lines if not _is_comment(line)), is_start)


def _split_when_balanced(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Split where the brackets balance, for trees that span lines without being indented."""
    depth = 0

    def is_start(line: Line, previous: Line) -> bool:
        nonlocal depth
        depth += _depth(previous.text)
        depth = max(depth, 0) if line.number == previous.number + 1 else 0
        return not depth

    return _group((line for line in lines if not _is_comment(line)), is_start)


def _group(lines: Iterable[Line], is_start: Callable[[Line, Line], bool]) -> Iterator[list[Line]]:
    """Group non-blank lines into trees.

    A group keeps no more lines than it takes to show that it is too long.
    """
    group: list[Line] = []
    size, previous = 0, None
    for line in lines:
        if not line.text.strip():
            continue
        if previous and is_start(line, previous):
            yield group
            group, size = [], 0
        if size <= MAX_LINE_BYTES:
            group.append(line)
        size += len(line.text) + 1
        previous = line
    if group:
        yield group


def _join_lines(lines: list[Line]) -> Record:
    """Join one tree's lines, padding any gaps so that errors keep their line numbers."""
    first = lines[0].number
    for line in lines:
        if line.fault:
            return Record(first, "", TreeError(line.fault, line.number - first))
    numbers = (first, *(line.number for line in lines))
    numbered = zip(numbers, lines, strict=False)
    text = "".join("\n" * (line.number - previous) + line.text for previous, line in numbered)
    return Record(first, "", _size_error()) if len(text) >= MAX_LINE_BYTES else Record(first, text)


def _size_error() -> TreeError:
    return TreeError("the tree is over 1 MB; split it into sentences")


def _is_comment(line: Line) -> bool:
    closes = line.text.rstrip().endswith((")", "]")) and not line.text.startswith(("# ", ";; "))
    return bool(_COMMENT.match(line.text)) and not closes


def _indent(line: Line) -> int:
    return len(line.text) - len(line.text.lstrip())


def _depth(text: str) -> int:
    """Return the number of opening brackets less the number of closing ones."""
    opening, closing = "()" if text.lstrip().startswith(("(", ")")) else "[]"
    return text.count(opening) - text.count(closing)
