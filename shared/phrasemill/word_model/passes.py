"""How batches train the word model.

The model has two layers, each the sum of one table from every batch. A batch learns its seed counts
from itself alone, its HMM counts from the seed layer, and its links from the HMM layer. No pass
reads the layer that it writes, which has two consequences:

- A pass gives the same result whichever batches have been through it already.
- A batch that comes late is aligned as well as the first. Given only the HMM layer, where rare
  words have already been forced to choose, it loses 5 points of error rate on news.
"""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple


class Layer(StrEnum):
    SEED = "seed"
    HMM = "hmm"


class Pass(StrEnum):
    """Which of the three passes a task makes."""

    SEED = "seed"
    HMM = "hmm"
    FINAL = "final"
    AT_ONCE = "at once"  # All three.
    AGAIN = "again"  # The last two: seed counts never go out of date.
    SCORE = "score"  # None: another filter scores what the batch has.
    ASK = "ask"  # Of no batch, and never in the ledger: the filter learns or explains.

    @property
    def writes(self) -> tuple[Layer, ...]:
        return _WRITES[self]

    @property
    def makes_links(self) -> bool:
        """Whether it ends in links and phrases."""
        return self not in (Pass.SEED, Pass.HMM)

    @property
    def reads(self) -> tuple[Layer, ...]:
        return (Layer.SEED,) * (Layer.HMM in self.writes) + (Layer.HMM,) * self.makes_links


_WRITES = {
    Pass.SEED: (Layer.SEED,),
    Pass.HMM: (Layer.HMM,),
    Pass.FINAL: (),
    Pass.AT_ONCE: (Layer.SEED, Layer.HMM),
    Pass.AGAIN: (Layer.HMM,),
    Pass.SCORE: (),
}

# `run` takes all its batches through one pass, a wave, before it starts the next.
WAVES = (Pass.SEED, Pass.HMM, Pass.FINAL)
# The batches that need none of those may still need this last.
EVERY_WAVE = (*WAVES, Pass.SCORE)

# A batch is aligned again when the data has grown by this factor, which at most doubles the work.
GROWTH = 2


class Standing(NamedTuple):
    batch: int
    is_new: bool
    aligned_at: int  # The pairs behind the model when it was last aligned.
    is_scored: bool = True  # By the filter in use.


class Task(NamedTuple):
    batch: int
    revision: int  # Never used twice for one batch. The tasks of a wave share theirs.
    pass_: Pass


def plan(batches: Iterable[Standing], pairs: int, first_revision: int) -> list[Task]:
    """The waves for the new batches, and for those that the data or the filter has outgrown."""
    return [
        Task(standing.batch, revision, step)
        for standing in batches
        for revision, step in enumerate(EVERY_WAVE, first_revision)
        if step in _due(standing, pairs)
    ]


def _due(standing: Standing, pairs: int) -> tuple[Pass, ...]:
    if pairs >= GROWTH * standing.aligned_at:
        return WAVES if standing.is_new else WAVES[1:]
    return () if standing.is_scored else (Pass.SCORE,)
