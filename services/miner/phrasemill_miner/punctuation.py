"""The lengths and the punctuation of a text's sentences, which need no lexicon."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import regex

from phrasemill.numeric.arrays import Array, Doubles
from phrasemill_miner.spans import Spans

_CLOSERS = r"[\p{Quotation_Mark}\p{Pe}\s]*$"
_ENDINGS = {
    "stop": rf"(?<![.])[.。।۔]{_CLOSERS}",
    "question": rf"[?？؟]{_CLOSERS}",
    "exclamation": rf"[!！]{_CLOSERS}",
    "colon": rf"[:：]{_CLOSERS}",
    "pause": rf"[;；,，、،]{_CLOSERS}",
    "ellipsis": rf"(?:\.\.|[…—–]){_CLOSERS}",
    "unmarked": rf"[\p{{L}}\p{{M}}\p{{N}}]{_CLOSERS}",
    "closing_quote": r"\p{Quotation_Mark}\W{0,2}$",
}
_ENDING_CHARACTERS = 8
_BEGINNINGS = {"opening_quote": r"^[\p{Quotation_Mark}\p{Pd}]", "lower_case": r"^\p{Ll}"}
_COUNTED = {
    "questions": r"[?？؟]",
    "exclamations": r"[!！]",
    "quotes": r"[\p{Quotation_Mark}--['’]]|(?<!\p{L})['’]",  # An apostrophe follows a letter.
    "brackets": r"[()（）\[\]]",
    "numbers": r"\d+",
    "clauses": r"[,;:，；：،.!?。！？…—]+",
}
# A character's length in the letters of an alphabet, by the code point that starts each range: none
# for spaces, and more for kana, Han and Hangul. It matters where a text mixes scripts.
_RANGE_STARTS, _RANGE_LETTERS = [0x21, 0x3040, 0x3400, 0xD800], np.array([0, 1, 1.5, 2.5, 1])
LENGTH_PADDING = 4.0  # Letters that are added to a length before its log is taken.


class Punctuation(NamedTuple):
    """Numbers for each sentence of a text."""

    before: Doubles  # The length in letters of all earlier sentences, with the total at the end.
    endings: dict[str, Array]  # Whether each sentence has each kind of ending.
    beginnings: dict[str, Array]
    counts_before: dict[str, Array]  # As `before`, for each kind of mark.
    clause_ends: Doubles  # Their distances in letters from the start.

    @classmethod
    def of(cls, sentences: Sequence[str]) -> "Punctuation":
        text = "\n".join(["", *sentences, ""])
        points = np.frombuffer(text.encode("utf-32-le"), np.uint32)
        letters = _RANGE_LETTERS[np.searchsorted(_RANGE_STARTS, points, "right")].cumsum()
        bounds = np.flatnonzero(points == ord("\n"))
        found = {
            name: np.array([match.start() for match in regex.finditer(mark, text, regex.V1)], int)
            for name, mark in _COUNTED.items()
        }
        return cls(
            before=letters[bounds],
            endings=_matches(_ENDINGS, [sentence[-_ENDING_CHARACTERS:] for sentence in sentences]),
            beginnings=_matches(_BEGINNINGS, [sentence[:1] for sentence in sentences]),
            counts_before={name: places.searchsorted(bounds) for name, places in found.items()},
            clause_ends=np.concatenate([[0], letters[found["clauses"]], letters[-1:]]),
        )

    @property
    def log_lengths(self) -> Doubles:
        lengths: Doubles = np.log(np.diff(self.before) + LENGTH_PADDING)
        return lengths


def punctuation_features(
    source: Punctuation, target: Punctuation, pairs: Spans
) -> dict[str, Array]:
    """Return how far the two sides of each pair agree in their first, last and other marks."""
    features = {}
    for ours, theirs, i, j in (
        (source.endings, target.endings, pairs.source_end - 1, pairs.target_end - 1),
        (source.beginnings, target.beginnings, pairs.source_start, pairs.target_start),
    ):
        for name in ours:
            features[f"both_{name}"] = ours[name][i] & theirs[name][j]
            features[f"one_{name}"] = ours[name][i] ^ theirs[name][j]
    for name, before in source.counts_before.items():
        a = before[pairs.source_end] - before[pairs.source_start]
        b = np.subtract(*target.counts_before[name][[pairs.target_end, pairs.target_start]])
        features[f"shared_{name}"] = np.log1p(np.minimum(a, b))
        features[f"unequal_{name}"] = np.log1p(abs(a - b))
        if name == "quotes":
            features["odd_quotes"] = (a + b) % 2
    return features


def _matches(patterns: dict[str, str], texts: list[str]) -> dict[str, Array]:
    return {
        name: np.fromiter(map(bool, map(regex.compile(pattern).search, texts)), np.bool_)
        for name, pattern in patterns.items()
    }
