"""Takes a batch through the passes that its task asks for. See `phrasemill.words.schedule`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from phrasemill.columns import Alignment
from phrasemill.text.batch import Text
from phrasemill.words.counts import Counts, Sum
from phrasemill.words.schedule import Layer, Step
from phrasemill_aligner.align import BatchAlignment, PreparedBatch

# Towards the diagonal, in each round of the seed pass. Pulling from the first round fixes wrong
# word order before the words have had their say, which costs up to 6 points of error rate.
SEED_PULLS = (0.0, 0.0, 3.0)


class Outcome(NamedTuple):
    counts: dict[Layer, Counts]
    alignment: Alignment | None


def perform(
    text: Text,
    step: Step,
    model: Mapping[Layer, Sequence[Counts]],
    superseded: Mapping[Layer, Counts],
) -> Outcome:
    """A layer of `model` is the sum of its parts, and has the batch's `superseded` counts."""
    batch = PreparedBatch(text)
    counts: dict[Layer, Counts] = {}

    def read(layer: Layer) -> Counts:
        if len(model[layer]) == 1 and layer not in counts:
            return model[layer][0]
        parts = [batch.own_part(part) for part in model[layer]]
        if layer in counts:
            parts.append(counts[layer].minus(superseded.get(layer, Counts.empty())))
        total = Sum(sorted(parts, key=lambda part: -part.size)).total()
        # A cap may have left out of one part what another subtracts.
        return total if total.value.min(initial=0) >= 0 else total.keep(total.value > 0)

    if Layer.SEED in step.writes:
        counts[Layer.SEED] = Counts.empty()
        for pull in SEED_PULLS if text.links is None else SEED_PULLS[-1:]:
            counts[Layer.SEED] = BatchAlignment(batch, counts[Layer.SEED], pull).word_counts()
    if Layer.HMM in step.writes:
        counts[Layer.HMM] = BatchAlignment(batch, read(Layer.SEED)).word_counts()
    return Outcome(
        counts, BatchAlignment(batch, read(Layer.HMM)).alignment() if step.links else None
    )
