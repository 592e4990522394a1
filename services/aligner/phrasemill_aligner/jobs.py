"""Joins the aligner to its queue."""

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import AlignRequest, ExtractRequest, Learnt, Message, Result
from phrasemill.queues.models import WordModelCache
from phrasemill.queues.worker import Handler
from phrasemill.words.schedule import Step
from phrasemill_aligner.align import BatchAlignment


def handler(broker: Broker) -> Handler:
    models = WordModelCache(broker)

    def align(request: AlignRequest) -> Message:
        step = request.ticket.task.step
        cut = None if request.is_cut else request.text.cut(request.settings)
        text = cut or request.text
        aligned = BatchAlignment(text, models.get(request.word_model), step)
        learnt = Learnt(aligned.word_counts().to_bytes(), cut)
        if step is not Step.FINAL:
            return Result(ticket=request.ticket, learnt=learnt)
        return ExtractRequest(
            ticket=request.ticket,
            settings=request.settings,
            text=text,
            filter_model=request.filter_model,
            learnt=learnt,
            alignment=aligned.alignment(),
        )

    return align
