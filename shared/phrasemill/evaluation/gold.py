"""A reader for gold links, and the predicted links or spans that are to be scored against them."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.tabular.delimited import BARS, TAB
from phrasemill.text.sentences import fold_text, token_count
from phrasemill.text.tokenizer import split_at_spaces

Link = tuple[int, int]
LinkOrSpan = tuple[int, ...]  # A link, or a span: its first and last source and target token.

_NUMBER = "([0-9]{1,9})"
_LINK = re.compile(f"{_NUMBER}[-?p]{_NUMBER}")
_SPAN = re.compile(f"{_NUMBER}-{_NUMBER}:{_NUMBER}-{_NUMBER}")
_WITH_SCORE = re.compile(r"^([-0-9 ]*)\|\|\| [0-9.]+$")  # As `align --score` writes a line.


class GoldPair(NamedTuple):
    """A tokenized sentence pair with its sure and possible gold links."""

    source: str  # Both are empty if the file has links alone.
    target: str
    sure: set[Link]
    possible: set[Link]  # Includes the sure links.

    def is_consistent(self, a: int, b: int, c: int, d: int) -> bool:
        """Return whether source tokens a to b and target tokens c to d fit the gold links.

        They must hold a possible link, and no sure link may have only one end among them.
        """
        if any((a <= i <= b) != (c <= j <= d) for i, j in self.sure):
            return False
        return any(a <= i <= b and c <= j <= d for i, j in self.possible)


class _Row(NamedTuple):
    """One line of a gold or predicted file, with its links or spans still unparsed."""

    line: int
    source: str
    target: str
    items: str

    @property
    def key(self) -> tuple[str, str]:
        """Return the case-folded sentences, by which a row is matched with a gold pair."""
        return fold_text(self.source), fold_text(self.target)


def read_gold(name: str, encoding: str | None = None) -> list[GoldPair]:
    """Read lines of source tokens, target tokens and links, or lines of links alone.

    A link is sure (`0-1`) or possible (`0?1`).
    """
    file = TextFile(name, encoding)
    rows = list(_parse_rows(file.name, file.lines()))
    if any(row.source for row in rows):
        rows = [row for row in rows if row.source or row.items]
    pairs = [_gold_pair(file.name, row) for row in rows]
    if not any(pair.sure for pair in pairs):
        raise PhrasemillError(
            f"{file.name} has no sure link. Give lines of `source<TAB>target<TAB>0-0 1-2`."
        )
    return pairs


def read_predictions(
    name: str, lines: Iterable[Line], gold: list[GoldPair]
) -> list[set[LinkOrSpan] | None]:
    """Return each gold pair's predicted links or spans, or None if its sentences are missing.

    Where either file has no sentences, the gold pairs are taken to be the last lines.
    """
    keys = [(fold_text(pair.source), fold_text(pair.target)) for pair in gold]
    by_key: dict[tuple[str, str], _Row | None] = dict.fromkeys(keys)
    last_rows: deque[_Row] = deque(maxlen=len(gold))
    has_text = False
    for row in _parse_rows(name, lines):
        last_rows.append(row)
        has_text = has_text or bool(row.source)
        if (key := row.key) in by_key:
            by_key[key] = row
    by_text = has_text and all(pair.source for pair in gold)
    if not by_text and len(last_rows) < len(gold):
        raise PhrasemillError(
            f"{name} has {len(last_rows):,} lines, and the gold file has {len(gold):,} pairs. "
            "Align a file that ends with the gold sentences."
        )
    rows: list[_Row | None] = [by_key[key] for key in keys] if by_text else list(last_rows)
    return [row and _predicted_items(name, row, pair) for row, pair in zip(rows, gold, strict=True)]


def _predicted_items(name: str, row: _Row, gold: GoldPair) -> set[LinkOrSpan]:
    """Parse a row's links or spans, and check that they lie within the gold pair."""
    items = set(_parse_items(name, row, _LINK, _SPAN))
    sources, targets = token_count(gold.source), token_count(gold.target)
    if gold.source and any(i[len(i) // 2 - 1] >= sources or i[-1] >= targets for i in items):
        raise PhrasemillError(
            f"{name}, line {row.line}: a position is beyond the gold pair's {sources} source and "
            f"{targets} target tokens. Check that the file ends with the gold sentences and with "
            "no further line, that it has their tokens, and that the source comes first."
        )
    return items


def _parse_rows(name: str, lines: Iterable[Line]) -> Iterator[_Row]:
    for number, raw, fault in lines:
        text = _WITH_SCORE.sub(r"\1", raw)
        cells = text.split(TAB if TAB in text else BARS)
        if fault or (len(cells) == 2 and text.strip()):
            reason = fault or "give the source, the target and the links, with tabs between them"
            raise PhrasemillError(f"{name}, line {number}: {reason}.")
        source, target, items = cells[:3] if len(cells) > 2 else ("", "", text.strip())
        yield _Row(number, split_at_spaces(source), split_at_spaces(target), items)


def _parse_items(name: str, row: _Row, *patterns: re.Pattern[str]) -> Iterator[LinkOrSpan]:
    """Yield the numbers of each of a row's items, which must match one of the patterns."""
    for item in row.items.split():
        if not (match := next(filter(None, (p.fullmatch(item) for p in patterns)), None)):
            raise PhrasemillError(
                f"{name}, line {row.line}: {item[:40]!r} is not a link; write source-target "
                "positions, as 0-1."
            )
        yield tuple(map(int, match.groups()))


def _gold_pair(name: str, row: _Row) -> GoldPair:
    links = [(i, j) for i, j in _parse_items(name, row, _LINK)]
    sources, targets = token_count(row.source), token_count(row.target)
    for i, j in links:
        if row.source and (i >= sources or j >= targets):
            raise PhrasemillError(
                f"{name}, line {row.line}: link {i}-{j} is out of range for {sources} source and "
                f"{targets} target tokens; positions count from 0, source first."
            )
    sure = {link for link, item in zip(links, row.items.split(), strict=True) if "-" in item}
    return GoldPair(row.source, row.target, sure, set(links))
