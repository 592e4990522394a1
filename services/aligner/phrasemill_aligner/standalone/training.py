"""Training on threads, by the same seed and HMM passes that `phrasemill run` makes."""

from collections.abc import Callable, Iterable
from functools import partial

from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import MODEL_CAP
from phrasemill.system.threads import ordered_map
from phrasemill.word_model.layout import prune_to_cap
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources


def train_model(
    texts: Callable[[Pass], Iterable[Text]],
    resources: AlignerResources,
    threads: int,
    cap: int = MODEL_CAP,
) -> Counts:
    """Train a word model and return its HMM layer.

    `texts` must give the same tokenized batches for each pass.
    """
    model: dict[Layer, list[Counts]] = {}
    for pass_ in (Pass.SEED, Pass.HMM):
        (layer,) = pass_.writes
        train = partial(run_passes, pass_=pass_, model=model, superseded={}, resources=resources)
        results = ordered_map(train, texts(pass_), threads)
        counts = CountsSum(result.counts[layer] for result in results).total()
        counts = prune_to_cap(counts, cap)  # Rebinding frees the unpruned counts.
        model = {layer: [counts]}
    return counts
