"""The seed, HMM and final passes over one batch. `phrasemill.word_model.passes` explains them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from phrasemill.batch.columns import Alignment
from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import Strategy
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.batch_alignment import SEED_VIEWS, BatchAlignment
from phrasemill_aligner.link_classifier.word_features import edge_counts
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch

# The pull towards the diagonal in each round of the seed pass. Pulling from the first round locks
# in a wrong word order before translations are learnt, which costs up to 6 points of error rate.
SEED_TENSIONS = (0.0, 0.0, 3.0)

NO_RESOURCES = AlignerResources()


class PassResult(NamedTuple):
    """The batch's counts for each layer that was written, and its alignment if one was made."""

    counts: dict[Layer, Counts]
    alignment: Alignment | None


def run_passes(
    text: Text,
    pass_: Pass,
    model: Mapping[Layer, Sequence[Counts]],
    superseded: Mapping[Layer, Counts],
    resources: AlignerResources = NO_RESOURCES,
) -> PassResult:
    """Take a batch of tokenized text through the passes that `pass_` stands for.

    Each layer of `model` is the sum of its parts. It includes the batch's `superseded` counts,
    which are replaced by the new ones when a layer is both written and read here.
    """
    batch = PreparedBatch(text, resources)
    counts: dict[Layer, Counts] = {}

    def read(layer: Layer) -> Counts:
        if len(model[layer]) == 1 and layer not in counts:
            return model[layer][0]
        parts = [batch.relevant_counts(part) for part in model[layer]]
        if layer in counts:
            parts.append(counts[layer].minus(superseded.get(layer, Counts.empty())))
        total = CountsSum(sorted(parts, key=lambda part: -part.size)).total()
        # A cap may have left out of one part what another subtracts.
        return total if total.value.min(initial=0) >= 0 else total.keep(total.value > 0)

    if Layer.SEED in pass_.writes:
        counts[Layer.SEED] = _seed_counts(batch)
    if Layer.HMM in pass_.writes:
        counts[Layer.HMM] = _hmm_counts(batch, read(Layer.SEED))
    alignment = BatchAlignment(batch, read(Layer.HMM)).alignment() if pass_.makes_links else None
    return PassResult(counts, alignment)


def _seed_counts(batch: PreparedBatch) -> Counts:
    """Compute the batch's seed counts from the batch alone."""
    counts = Counts.empty()
    if batch.given is None:
        for tension in SEED_TENSIONS[:-1]:
            counts = BatchAlignment(batch, counts, tension).word_counts(SEED_VIEWS)
    return BatchAlignment(batch, counts, SEED_TENSIONS[-1]).word_counts()


def _hmm_counts(batch: PreparedBatch, seed: Counts) -> Counts:
    """Compute the HMM's expected counts, and all the other counts that the final pass reads."""
    parts = [row for k, side in enumerate(batch.sides) for row in edge_counts(k, side)]
    aligned = BatchAlignment(batch, seed)
    parts.append(aligned.word_counts())
    if batch.dependencies:
        parts += batch.dependencies.counts(aligned.align_trees())
    if Strategy.CHI_SQUARE in batch.resources.cascade:
        parts += batch.association.counts()
    return CountsSum(parts).total()
