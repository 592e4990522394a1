"""Joins the extractor to its queue."""

from functools import lru_cache

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import ExtractRequest, FilterRequest
from phrasemill.queues.models import OWNERS_REMEMBERED, read_chunkers
from phrasemill.queues.worker import Handler
from phrasemill.text.batch import Text
from phrasemill.trees.chunkers import Chunker
from phrasemill_extractor.candidates import extract
from phrasemill_extractor.chunking.pairs import NO_READERS, Readers
from phrasemill_extractor.chunking.readings import Reader


def handler(broker: Broker) -> Handler:
    @lru_cache(OWNERS_REMEMBERED)
    def readers(owner: str) -> Readers:
        source, target = (
            Reader(Chunker.from_bytes(data)) if data else None
            for data in read_chunkers(broker, owner)
        )
        return source, target

    def handle(request: ExtractRequest) -> FilterRequest:
        is_chunking = request.settings.extract.is_chunking
        return find_candidates(
            request, readers(request.ticket.owner) if is_chunking else NO_READERS
        )

    return handle


def find_candidates(request: ExtractRequest, readers: Readers = NO_READERS) -> FilterRequest:
    return FilterRequest(
        ticket=request.ticket,
        text=Text(request.text.source, request.text.target),
        learnt=request.learnt,
        alignment=request.alignment,
        candidates=extract(request.text, request.alignment, request.settings, readers),
    )
