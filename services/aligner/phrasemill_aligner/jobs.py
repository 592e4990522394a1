"""Joins the aligner to its queue."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from phrasemill.messages.pipeline import AlignRequest, BatchResult, ExpectedCounts, ExtractRequest
from phrasemill.messages.published_models import (
    OWNERS_REMEMBERED,
    WordModelCache,
    read_published_dictionary,
)
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message
from phrasemill.runtime.worker import Handler
from phrasemill.settings import Settings
from phrasemill.word_model.passes import Layer
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources


def handler(broker: Broker) -> Handler:
    models = WordModelCache(broker)

    @lru_cache(OWNERS_REMEMBERED)
    def means(owner: str, settings: Settings) -> AlignerResources:
        return AlignerResources.of(read_published_dictionary(broker, owner), settings)

    def handle(request: AlignRequest) -> Message:
        owner = request.attempt.owner
        return align(request, models.get(owner), means(owner, request.settings))

    return handle


def align(
    request: AlignRequest, model: Mapping[Layer, Sequence[Counts]], means: AlignerResources
) -> Message:
    cut = None if request.is_tokenized else request.text.tokenize(request.settings)
    text = cut or request.text
    superseded = {layer: Counts.from_bytes(data) for layer, data in request.superseded.items()}
    counts, alignment = run_passes(text, request.pass_, model, superseded, means)
    learnt = ExpectedCounts({layer: table.compress() for layer, table in counts.items()}, cut)
    if alignment is None:
        return BatchResult(attempt=request.attempt, expected_counts=learnt)
    return ExtractRequest(
        attempt=request.attempt,
        settings=request.settings,
        text=text,
        expected_counts=learnt,
        alignment=alignment,
    )
