"""The extractor's worker, which finds the candidates in an aligned batch."""

from functools import lru_cache

from phrasemill.batch.text import Text
from phrasemill.messages.pipeline import ExtractRequest, FilterRequest
from phrasemill.messages.published_models import MAX_CACHED_OWNERS, ModelReader
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.worker import Handler
from phrasemill.trees.chunker_model import Chunker
from phrasemill_extractor.candidates import extract
from phrasemill_extractor.chunking.monolingual import LoadedChunker
from phrasemill_extractor.chunking.pairs import NO_CHUNKERS, Chunkers


def handler(broker: Broker) -> Handler:
    """Return the function that does an extractor's jobs, with its cache of chunkers."""

    @lru_cache(MAX_CACHED_OWNERS)
    def load_chunkers(owner: str) -> Chunkers:
        source, target = (
            LoadedChunker(Chunker.from_bytes(data)) if data else None
            for data in ModelReader(broker).chunkers(owner)
        )
        return source, target

    def handle(request: ExtractRequest) -> FilterRequest:
        is_chunking = request.settings.extract.is_chunking
        chunkers = load_chunkers(request.attempt.owner) if is_chunking else NO_CHUNKERS
        return find_candidates(request, chunkers)

    return handle


def find_candidates(request: ExtractRequest, chunkers: Chunkers = NO_CHUNKERS) -> FilterRequest:
    """Extract a batch's candidates, and return the request for the filter to score them."""
    return FilterRequest(
        tokenizer=request.settings.tokenizer,
        attempt=request.attempt,
        text=Text(request.text.source, request.text.target),
        expected_counts=request.expected_counts,
        alignment=request.alignment,
        candidates=extract(request.text, request.alignment, request.settings, chunkers),
    )
