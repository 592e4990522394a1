"""Takes a batch through the passes that its task asks for. See `phrasemill.word_model.passes`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from phrasemill.batch.columns import Alignment
from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import Counts, Sum
from phrasemill.settings import Strategy
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.batch_alignment import SEED_VIEWS, BatchAlignment
from phrasemill_aligner.link_classifier.word_features import edge_counts
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch

# Towards the diagonal, in each round of the seed pass. Pulling from the first round fixes wrong
# word order before the words have had their say, which costs up to 6 points of error rate.
SEED_PULLS = (0.0, 0.0, 3.0)


NO_RESOURCES = AlignerResources()


class Outcome(NamedTuple):
    counts: dict[Layer, Counts]
    alignment: Alignment | None


def run_passes(
    text: Text,
    step: Pass,
    model: Mapping[Layer, Sequence[Counts]],
    superseded: Mapping[Layer, Counts],
    means: AlignerResources = NO_RESOURCES,
) -> Outcome:
    """A layer of `model` is the sum of its parts, and has the batch's `superseded` counts."""
    batch = PreparedBatch(text, means)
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
        counts[Layer.SEED] = _seed(batch)
    if Layer.HMM in step.writes:
        counts[Layer.HMM] = _learn(batch, read(Layer.SEED))
    return Outcome(
        counts, BatchAlignment(batch, read(Layer.HMM)).alignment() if step.makes_links else None
    )


def _seed(batch: PreparedBatch) -> Counts:
    counts = Counts.empty()
    for pull in SEED_PULLS[:-1] if batch.given is None else ():
        counts = BatchAlignment(batch, counts, pull).word_counts(SEED_VIEWS)
    return BatchAlignment(batch, counts, SEED_PULLS[-1]).word_counts()


def _learn(batch: PreparedBatch, seed: Counts) -> Counts:
    """All that the last pass reads."""
    parts = [row for k, side in enumerate(batch.sides) for row in edge_counts(k, side)]
    parts.append((aligned := BatchAlignment(batch, seed)).word_counts())
    if batch.dependencies:
        parts += batch.dependencies.counts(aligned.by_dependencies())
    if Strategy.CHI_SQUARE in batch.resources.cascade:
        parts += batch.association.counts()
    return Sum(parts).total()
