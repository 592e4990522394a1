"""The learning passes that `run` makes, on threads."""

from collections.abc import Callable, Iterable
from functools import partial

from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import Counts, Sum
from phrasemill.settings import MODEL_CAP
from phrasemill.system.threads import ordered_map
from phrasemill.word_model.layout import capped
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources


def learn(
    texts: Callable[[Pass], Iterable[Text]],
    means: AlignerResources,
    threads: int,
    cap: int = MODEL_CAP,
) -> Counts:
    """The HMM layer. `texts` gives the same cut batches for each pass."""
    model: dict[Layer, list[Counts]] = {}
    for step in (Pass.SEED, Pass.HMM):
        (layer,) = step.writes
        one = partial(run_passes, step=step, model=model, superseded={}, means=means)
        outcomes = ordered_map(one, texts(step), threads)
        model = {layer: [capped(Sum(outcome.counts[layer] for outcome in outcomes).total(), cap)]}
    return model[Layer.HMM][0]
