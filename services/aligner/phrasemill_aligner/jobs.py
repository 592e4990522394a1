"""Joins the aligner to its queue."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import AlignRequest, ExtractRequest, Learnt, Message, Result
from phrasemill.queues.models import OWNERS_REMEMBERED, WordModelCache, read_wordbook
from phrasemill.queues.worker import Handler
from phrasemill.settings import Settings
from phrasemill.words.counts import Counts
from phrasemill.words.schedule import Layer
from phrasemill_aligner.batch import Means
from phrasemill_aligner.passes import perform


def handler(broker: Broker) -> Handler:
    models = WordModelCache(broker)

    @lru_cache(OWNERS_REMEMBERED)
    def means(owner: str, settings: Settings) -> Means:
        return Means.of(read_wordbook(broker, owner), settings)

    def handle(request: AlignRequest) -> Message:
        owner = request.ticket.owner
        return align(request, models.get(owner), means(owner, request.settings))

    return handle


def align(request: AlignRequest, model: Mapping[Layer, Sequence[Counts]], means: Means) -> Message:
    cut = None if request.is_cut else request.text.cut(request.settings)
    text = cut or request.text
    superseded = {layer: Counts.from_bytes(data) for layer, data in request.superseded.items()}
    counts, alignment = perform(text, request.ticket.task.step, model, superseded, means)
    learnt = Learnt({layer: table.deflated() for layer, table in counts.items()}, cut)
    if alignment is None:
        return Result(ticket=request.ticket, learnt=learnt)
    return ExtractRequest(
        ticket=request.ticket,
        settings=request.settings,
        text=text,
        learnt=learnt,
        alignment=alignment,
    )
