"""A parser for the lines of a Moses phrase or rule table."""

import math
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from phrasemill.formats.moses_escaping import unescape
from phrasemill.formats.pharaoh import check_links
from phrasemill.settings import MAX_TOKENS
from phrasemill.text.tokenizer import split_at_spaces

# Stands for a gap, as a symbol that matches itself.
GAP_MARK = "□"
NO_SCORES, NO_COUNTS = (math.nan,) * 4, (math.nan,) * 3

_PARENT = re.compile(r" \[[^\[\] ]+\]$")
_GAP = re.compile(r"(?<!\S)\[[^\[\] ]+\]\[[^\[\] ]+\](?!\S)")
_SHAPE = "write source ||| target ||| scores, and then any ||| links ||| counts"


class TableLine(NamedTuple):
    """The fields of one line. A rule has GAP_MARK for each gap, and no parent label."""

    source: str  # Tokens with single spaces between, unescaped.
    target: str
    scores: tuple[float, ...]  # p(s|t), lex(s|t), p(t|s) and lex(t|s); NaN for other kinds.
    links: tuple[tuple[int, int], ...]
    counts: tuple[float, ...]  # Of the target, the source and both; NaN if there are none.


def parse_line(line: str) -> TableLine:
    """Parse a line, or raise ValueError with a message that gives the remedy."""
    fields = line.split("|||")
    if len(fields) < 3:
        raise ValueError(f"it has {len(fields)} of the three fields that it needs; {_SHAPE}")
    source, target = split_at_spaces(fields[0]), split_at_spaces(fields[1])
    if source.endswith("]") and _PARENT.search(source) and _PARENT.search(target):
        source, target = (_GAP.sub(GAP_MARK, _PARENT.sub("", side)) for side in (source, target))
    if not source or not target:
        raise ValueError(f"a phrase is empty; {_SHAPE}")
    sizes = source.count(" ") + 1, target.count(" ") + 1
    if max(sizes) > MAX_TOKENS:
        raise ValueError(
            f"a phrase has over {MAX_TOKENS} tokens; check that this is a phrase table"
        )
    scores = _parse_numbers(fields[2], "scores")
    if not scores:
        raise ValueError(f"it has no score; {_SHAPE}")
    # Older tables have a fifth, the phrase penalty.
    is_usual = len(scores) in (4, 5) and min(scores[:4]) >= 0 and max(scores[:4]) <= 1
    counts = _parse_numbers(fields[4], "counts") if len(fields) > 4 else ()
    return TableLine(
        unescape(source),
        unescape(target),
        scores[:4] if is_usual else NO_SCORES,
        _parse_links(fields[3], *sizes) if len(fields) > 3 else (),
        counts if len(counts) == 3 and min(counts) >= 0 else NO_COUNTS,
    )


def _parse_numbers(field: str, name: str) -> tuple[float, ...]:
    """Parse a field of finite numbers. `name` is what an error calls them."""
    with suppress(ValueError):
        numbers = tuple(map(float, field.split()))
        if math.isfinite(sum(numbers)):
            return numbers
    raise ValueError(f"its {name} {field.strip()[:40]!r} are not numbers; {_SHAPE}")


@lru_cache(1 << 16)
def _parse_links(field: str, sources: int, targets: int) -> tuple[tuple[int, int], ...]:
    """Parse a field of links, and check them against the two phrases' lengths."""
    return tuple(sorted(set(check_links(field, sources, targets))))
