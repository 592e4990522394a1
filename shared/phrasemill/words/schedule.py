"""The order in which batches train the word model. It depends on the data, never on timing."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple


class Step(StrEnum):
    """What the aligner does with a batch. Every step replaces the batch's word counts."""

    DIAGONAL = "diagonal"  # A fixed prior on position, which needs no model to start from.
    HMM = "hmm"
    FINAL = "final"  # The HMM, whose links then go on to the extractor.


# A fifth pass gains 0.2 to 0.5 points of error rate on the gold sets, for a quarter more time.
PASSES = (Step.DIAGONAL, Step.DIAGONAL, Step.HMM, Step.FINAL)

# The user's own links need no learning, but the filter needs a model that has seen their words.
PASSES_FOR_GIVEN_LINKS = (Step.HMM, Step.FINAL)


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


def plan(batches: Iterable[Standing], pairs: int, first_wave: int) -> list[Task]:
    """Train on the new batches, and again on those whose model has since doubled its data."""
    tasks = []
    for standing in batches:
        if pairs >= 2 * standing.aligned_at:
            steps = PASSES_FOR_GIVEN_LINKS if standing.given_links else PASSES
            start = first_wave + len(PASSES) - len(steps)
            tasks += [Task(standing.batch, wave, step) for wave, step in enumerate(steps, start)]
    return tasks
