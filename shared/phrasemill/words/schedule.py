"""The order in which batches train the word model. It depends on the data, never on timing."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple


class Step(StrEnum):
    """What the aligner does with a batch. Every step replaces the batch's word counts."""

    LEXICAL = "lexical"  # Position plays no part.
    DIAGONAL = "diagonal"  # A fixed prior on position.
    HMM = "hmm"
    FINAL = "final"  # The HMM, whose links then go on to the extractor.


# Under this many pairs, one more pass gains up to 4 points of error rate. On news it loses 0.4.
SMALL_CORPUS = 5000

_PASSES = (Step.LEXICAL, Step.LEXICAL, Step.DIAGONAL, Step.HMM, Step.FINAL)
MOST_PASSES = len(_PASSES)


class Standing(NamedTuple):
    """What the schedule needs to know of a batch."""

    batch: int
    given_links: bool
    aligned_at: int  # The pairs behind the model when it was last aligned; 0 for a new batch.


class Task(NamedTuple):
    """One batch in one wave. A wave's tasks all read the model that the waves before it left."""

    batch: int
    revision: int  # The wave's number, which is also that of the model version it reads.
    step: Step


def passes(pairs: int, *, given_links: bool = False) -> tuple[Step, ...]:
    """The user's own links need no learning, but the filter needs their words in the model."""
    return _PASSES[-2:] if given_links else _PASSES[pairs >= SMALL_CORPUS :]


def plan(batches: Iterable[Standing], pairs: int, first_wave: int) -> list[Task]:
    """Train on the new batches, and again on those whose model has since doubled its data."""
    tasks = []
    for standing in batches:
        if pairs >= 2 * standing.aligned_at:
            steps = passes(pairs, given_links=standing.given_links)
            start = first_wave + MOST_PASSES - len(steps)
            tasks += [Task(standing.batch, wave, step) for wave, step in enumerate(steps, start)]
    return tasks
