"""Joins the filter to its queue."""

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import FilterRequest, Phrases, Result
from phrasemill.queues.models import read_filter_model
from phrasemill.queues.worker import Handler
from phrasemill.scoring import FilterModel
from phrasemill_filter.network import score


def handler(broker: Broker) -> Handler:
    return lambda request: score_candidates(
        request, read_filter_model(broker, request.ticket.owner)
    )


def score_candidates(request: FilterRequest, model: FilterModel) -> Result:
    scores = score(request.text, request.alignment, request.candidates, model)
    phrases = Phrases(request.alignment.links, request.candidates, scores)
    return Result(ticket=request.ticket, learnt=request.learnt, phrases=phrases)
