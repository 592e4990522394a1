"""Joins the extractor to its queue."""

from functools import lru_cache

from phrasemill.batch.text import Text
from phrasemill.messages.pipeline import ExtractRequest, FilterRequest
from phrasemill.messages.published_models import OWNERS_REMEMBERED, read_chunkers
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.worker import Handler
from phrasemill.trees.chunker_model import Chunker
from phrasemill_extractor.candidates import extract
from phrasemill_extractor.chunking.monolingual import LoadedChunker
from phrasemill_extractor.chunking.pairs import NO_CHUNKERS, Chunkers


def handler(broker: Broker) -> Handler:
    @lru_cache(OWNERS_REMEMBERED)
    def readers(owner: str) -> Chunkers:
        source, target = (
            LoadedChunker(Chunker.from_bytes(data)) if data else None
            for data in read_chunkers(broker, owner)
        )
        return source, target

    def handle(request: ExtractRequest) -> FilterRequest:
        is_chunking = request.settings.extract.is_chunking
        return find_candidates(
            request, readers(request.attempt.owner) if is_chunking else NO_CHUNKERS
        )

    return handle


def find_candidates(request: ExtractRequest, readers: Chunkers = NO_CHUNKERS) -> FilterRequest:
    return FilterRequest(
        attempt=request.attempt,
        text=Text(request.text.source, request.text.target),
        expected_counts=request.expected_counts,
        alignment=request.alignment,
        candidates=extract(request.text, request.alignment, request.settings, readers),
    )
