"""Runs of katakana, and the places at which one can be split."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate

MAX_RUN = 40  # A longer run is no word, and is left as it is.
MIN_PART = 2

RUN = re.compile("[ァ-ヺ][ァ-ヺー]+")
_NEVER_FIRST = frozenset("ァィゥェォッャュョヮヵヶンー")

Parts = tuple[str, ...]


def may_start_word(text: str, position: int = 0) -> bool:
    return text[position] not in _NEVER_FIRST


def split_positions(parts: Sequence[str]) -> list[int]:
    return list(accumulate(map(len, parts[:-1])))


def best_split(run: str, score: Callable[[str], float | None]) -> tuple[float, Parts] | None:
    """Return the split into two or more parts with the highest sum of scores, and that sum.

    `score` gives None for a string that cannot be a part.
    """
    best: dict[int, tuple[float, Parts]] = {0: (0.0, ())}
    for start in range(len(run)):
        if start not in best or (start and not may_start_word(run, start)):
            continue
        total, parts = best[start]
        for stop in range(start + MIN_PART, len(run) + bool(start)):
            value = score(run[start:stop])
            if value is not None and (stop not in best or total + value > best[stop][0]):
                best[stop] = total + value, (*parts, run[start:stop])
    return best.get(len(run))
