"""A list of the user's own words, each of which becomes a token wherever the text has it."""

from collections.abc import Sequence

import numpy as np

from phrasemill.numeric.arrays import Bools
from phrasemill.text.katakana.runs import Parts, split_positions
from phrasemill.text.segmentation.boundaries import Boundaries
from phrasemill.text.tagging.characters import Category, code_points, describe
from phrasemill.text.tagging.lexicon import Lexicon
from phrasemill.text.tagging.units import Units

_KATAKANA_SCRIPTS = describe(code_points("アー"))[2]


class WordList:
    """Words to keep whole, or to split as listed, whatever their case and width."""

    def __init__(self, words: Sequence[Parts]) -> None:
        self._splits = [split_positions(parts) for parts in words]
        numbers = {"".join(parts): number for number, parts in enumerate(words, 1)}
        self._lexicon = Lexicon(numbers, keeps_digits=True)

    def apply(self, boundaries: Boundaries) -> None:
        """Move the boundaries. Of two words that overlap, the first wins, and then the longer."""
        units = Units.of(boundaries.sentences, keeps_digits=True)
        may_be_edge = _possible_edges(units, boundaries)
        found: list[tuple[int, int, int]] = []
        for length, first, numbers, _ in self._lexicon.find(units):
            starts, stops = units.start[first], units.stop[first + length - 1]
            fits = (stops - starts == length) & may_be_edge[starts] & may_be_edge[stops]
            found += zip(*(a[fits].tolist() for a in (starts, -stops, numbers)), strict=True)
        reach = 0
        for start, negated_stop, number in sorted(found):
            if start >= reach:
                reach = -negated_stop
                boundaries.split_at(start, reach, self._splits[number - 1])


def _possible_edges(units: Units, boundaries: Boundaries) -> Bools:
    """Return the characters before which a listed word may start or end.

    Those are the tokens' edges, and any place in a script without spaces but inside a word of
    katakana: "art" is not in "start", nor is ログ in プログラム.
    """
    is_unspaced = units.category == Category.UNSPACED
    is_katakana = np.isin(units.script, _KATAKANA_SCRIPTS)
    is_open = (is_unspaced | np.roll(is_unspaced, 1)) & ~(is_katakana & np.roll(is_katakana, 1))
    edges: Bools = boundaries.is_boundary | is_open & (units.category != Category.MARK)
    return edges
