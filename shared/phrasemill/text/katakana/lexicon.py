"""A katakana lexicon in use: it decides the boundaries inside every run of katakana."""

from collections.abc import Sequence

from phrasemill.text.katakana.runs import MAX_RUN, RUN, Parts, best_split, split_positions
from phrasemill.text.segmentation.boundaries import Boundaries

# A run that the lexicon lacks is split only into words of this length. Shorter ones are found
# inside unrelated words by chance.
_MIN_NEW_PART = 3


class KatakanaLexicon:
    """Basic words, and compounds with their parts."""

    def __init__(self, entries: Sequence[Parts]) -> None:
        self._listed = {"".join(parts): parts for parts in entries}
        words = {part for parts in entries for part in parts if len(part) >= _MIN_NEW_PART}
        self._scores = dict.fromkeys(words, -1.0)  # So the split with the fewest parts wins.

    def split(self, run: str) -> Parts:
        """Return a run's parts as listed, or else the basic words that it is made of, or itself."""
        if listed := self._listed.get(run):
            return listed
        may_split = len(run) <= MAX_RUN and run not in self._scores
        best = best_split(run, self._scores.get) if may_split else None
        return best[1] if best else (run,)

    def apply(self, boundaries: Boundaries) -> None:
        """Move the boundaries inside each run. Its edges stay, since サボる is one word."""
        for run in RUN.finditer(boundaries.text):
            start, stop = run.span()
            boundaries.is_boundary[start + 1 : stop] = False
            for position in split_positions(self.split(run[0])):
                boundaries.is_boundary[start + position] = True
