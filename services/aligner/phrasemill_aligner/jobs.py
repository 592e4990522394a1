"""The aligner's worker, which takes a batch through a pass."""

from functools import lru_cache

from phrasemill.encoder.encoder import Encoder
from phrasemill.messages.pipeline import AlignRequest, BatchResult, ExpectedCounts, ExtractRequest
from phrasemill.messages.published_models import MAX_CACHED_OWNERS, ModelReader, WordModel
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message
from phrasemill.runtime.worker import Handler
from phrasemill.settings import Settings
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill_aligner.passes import run_passes
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_aligner.worker_encoder import WorkerEncoder


def handler(broker: Broker, encoder: str = "") -> Handler:
    """Return the function that does an aligner's jobs, with its caches of published models.

    It runs the `encoder` that is named, or else whichever a job's workspace names.
    """
    models, encoders = ModelReader(broker), WorkerEncoder(encoder)

    @lru_cache(MAX_CACHED_OWNERS)
    def resources(owner: str, settings: Settings) -> AlignerResources:
        return AlignerResources.of(models.dictionary(owner), settings)

    tokenizer_models = lru_cache(MAX_CACHED_OWNERS)(models.tokenizer_models)

    def handle(request: AlignRequest) -> Message:
        owner = request.attempt.owner
        own_encoder = encoders.for_workspace(request.settings)
        model = models.word_model(owner)
        return align(
            request, model, resources(owner, request.settings), own_encoder, tokenizer_models(owner)
        )

    return handle


def align(
    request: AlignRequest,
    model: WordModel,
    resources: AlignerResources,
    encoder: Encoder | None = None,
    models: TokenizerModels = NO_MODELS,
) -> Message:
    """Run a pass. Return the extractor's request if it made links, and otherwise the counts."""
    tokenized = None if request.is_tokenized else request.text.tokenize(request.settings, models)
    if tokenized and encoder and tokenized.links is None:
        tokenized = encoder.with_similarities(tokenized)
    text = tokenized or request.text
    superseded = {layer: Counts.from_bytes(data) for layer, data in request.superseded.items()}
    counts, alignment = run_passes(text, request.pass_, model, superseded, resources)
    expected = ExpectedCounts({layer: c.compress() for layer, c in counts.items()}, tokenized)
    if alignment is None:
        return BatchResult(attempt=request.attempt, expected_counts=expected)
    return ExtractRequest(
        attempt=request.attempt,
        settings=request.settings,
        text=text._replace(similarities=None, source_names=None, target_names=None),
        expected_counts=expected,
        alignment=alignment,
    )
