"""The learning passes that `run` makes, on threads."""

from collections.abc import Callable, Iterable
from functools import partial

from phrasemill.settings import MODEL_CAP
from phrasemill.text.batch import Text
from phrasemill.threads import ordered_map
from phrasemill.words.counts import Counts, Sum
from phrasemill.words.model import capped
from phrasemill.words.schedule import Layer, Step
from phrasemill_aligner.batch import Means
from phrasemill_aligner.passes import perform


def learn(
    texts: Callable[[Step], Iterable[Text]], means: Means, threads: int, cap: int = MODEL_CAP
) -> Counts:
    """The HMM layer. `texts` gives the same cut batches for each pass."""
    model: dict[Layer, list[Counts]] = {}
    for step in (Step.SEED, Step.HMM):
        (layer,) = step.writes
        one = partial(perform, step=step, model=model, superseded={}, means=means)
        outcomes = ordered_map(one, texts(step), threads)
        model = {layer: [capped(Sum(outcome.counts[layer] for outcome in outcomes).total(), cap)]}
    return model[Layer.HMM][0]
