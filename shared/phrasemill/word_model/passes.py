"""The passes in which batches train the word model.

The model has two layers, each the sum of one table from every batch. A batch learns its seed counts
from itself alone, its HMM counts from the seed layer, and its links from the HMM layer. No pass
reads the layer that it writes, which has two consequences:

- A pass gives the same result whichever batches have been through it already.
- A batch that comes late is aligned as well as the first. Given only the HMM layer, where rare
  words have already been forced to choose, it loses 5 points of error rate on news.
"""

from enum import StrEnum


class Layer(StrEnum):
    """One of the word model's two tables of counts."""

    SEED = "seed"
    HMM = "hmm"


class Pass(StrEnum):
    """What a task does to its batch: one of the three passes, several of them, or only scoring."""

    SEED = "seed"
    HMM = "hmm"
    FINAL = "final"
    AT_ONCE = "at once"  # All three.
    AGAIN = "again"  # The last two: seed counts never go out of date.
    SCORE = "score"  # None: another filter scores what the batch has.

    @property
    def reads(self) -> tuple[Layer, ...]:
        """Return the layers of the model that the pass needs."""
        return _READS_AND_WRITES[self][0]

    @property
    def writes(self) -> tuple[Layer, ...]:
        """Return the layers to which the pass contributes counts."""
        return _READS_AND_WRITES[self][1]

    @property
    def makes_links(self) -> bool:
        """Return whether the pass ends in links and phrases."""
        return self not in (Pass.SEED, Pass.HMM)


_READS_AND_WRITES = {
    Pass.SEED: ((), (Layer.SEED,)),
    Pass.HMM: ((Layer.SEED,), (Layer.HMM,)),
    Pass.FINAL: ((Layer.HMM,), ()),
    Pass.AT_ONCE: ((Layer.SEED, Layer.HMM), (Layer.SEED, Layer.HMM)),
    Pass.AGAIN: ((Layer.SEED, Layer.HMM), (Layer.HMM,)),
    Pass.SCORE: ((Layer.HMM,), ()),
}
PASS_TITLES = {Pass.SEED: "Learning, pass 1 of 2", Pass.HMM: "Learning, pass 2 of 2"}
