"""Training on threads, by the same seed and HMM passes that `phrasemill run` makes."""

from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial

from phrasemill.batch.text import Text
from phrasemill.formats.pairs import Pair
from phrasemill.languages import LanguagePair
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.settings import MODEL_CAP, TOKEN_LIMIT, Settings
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.layout import prune_to_cap
from phrasemill.word_model.passes import Layer, Pass
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.standalone.spool import Spool, tokenized_batches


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


def train_on_pairs(pairs: Iterable[tuple[str, str]], languages: LanguagePair) -> SavedModel:
    """Train a word model with the default settings on pairs that have been checked already."""
    settings = Settings(languages, max_tokens=TOKEN_LIMIT)
    resources = AlignerResources.of(Dictionary(), settings)
    numbered = (Pair(index, *sides) for index, sides in enumerate(pairs))
    with closing(Spool(tokenized_batches(numbered, settings))) as spool:
        counts = train_model(lambda _: spool.texts(), resources, cores())
    return SavedModel(settings, counts, Dictionary())
