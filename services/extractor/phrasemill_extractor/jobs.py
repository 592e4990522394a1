"""Joins the extractor to its queue."""

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import ExtractRequest, FilterRequest
from phrasemill.queues.worker import Handler
from phrasemill.text.batch import Text
from phrasemill_extractor.candidates import extract


def handler(_: Broker) -> Handler:
    return find_candidates


def find_candidates(request: ExtractRequest) -> FilterRequest:
    return FilterRequest(
        ticket=request.ticket,
        text=Text(request.text.source, request.text.target),
        learnt=request.learnt,
        alignment=request.alignment,
        candidates=extract(request.text, request.alignment, request.settings),
    )
