"""Joins the aligner to its queue."""

from collections.abc import Mapping, Sequence

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import AlignRequest, ExtractRequest, Learnt, Message, Result
from phrasemill.queues.models import WordModelCache
from phrasemill.queues.worker import Handler
from phrasemill.words.counts import Counts
from phrasemill.words.schedule import Layer
from phrasemill_aligner.passes import perform


def handler(broker: Broker) -> Handler:
    models = WordModelCache(broker)
    return lambda request: align(request, models.get(request.ticket.owner))


def align(request: AlignRequest, model: Mapping[Layer, Sequence[Counts]]) -> Message:
    cut = None if request.is_cut else request.text.cut(request.settings)
    text = cut or request.text
    superseded = {layer: Counts.from_bytes(data) for layer, data in request.superseded.items()}
    counts, alignment = perform(text, request.ticket.task.step, model, superseded)
    learnt = Learnt({layer: table.to_bytes() for layer, table in counts.items()}, cut)
    if alignment is None:
        return Result(ticket=request.ticket, learnt=learnt)
    return ExtractRequest(
        ticket=request.ticket,
        settings=request.settings,
        text=text,
        learnt=learnt,
        alignment=alignment,
    )
