"""Shows a stored pair, or has the workers align one that is only typed."""

from contextlib import suppress

import numpy as np

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.pairs import ReadOptions, Reject
from phrasemill.posted import PostedPair
from phrasemill.queues.messages import AlignRequest, Explained, ExplainRequest, Result
from phrasemill.scoring.cases import Cases
from phrasemill.selection import Selection
from phrasemill.stages import Stage
from phrasemill.text.batch import Text
from phrasemill.words.schedule import Step
from phrasemill_coordinator.browsing.pictures import Subject, picture
from phrasemill_coordinator.browsing.replies import AlignedPair, Factor
from phrasemill_coordinator.cases.gathering import knowledge_of
from phrasemill_coordinator.live.service import Service
from phrasemill_coordinator.search.examples import place_of

# A pair is worth seeing without its factors, so they get little time. A worker's first job may
# have to compile its kernels.
EXPLAINING_SECONDS, ALIGNING_SECONDS = 2.0, 120.0


def stored_pair(service: Service, pair_id: str, selection: Selection) -> AlignedPair:
    with service.books.database.transaction() as store:
        subject = Subject.stored(store, place_of(store, pair_id))
    return _explained(service, subject, selection)


def typed_pair(service: Service, posted: PostedPair, selection: Selection) -> AlignedPair:
    """It goes the way of a posted pair, but its result is never committed."""
    settings = service.books.settings
    if isinstance(pair := posted.checked("", 1, ReadOptions.of(settings)), Reject):
        raise UsageError(f"This pair cannot be aligned: {pair.reason.split('; fill')[0]}.")
    trees = ([tree] if tree else None for tree in (pair.source_tree, pair.target_tree))
    text = Text([pair.source], [pair.target], None, *trees)
    result = service.errand(
        lambda ticket: AlignRequest(
            ticket=ticket, settings=settings, text=text, is_cut=False, superseded={}
        ),
        Step.AT_ONCE,
        list(Stage),
        ALIGNING_SECONDS,
    )
    assert isinstance(result, Result)
    return _explained(service, Subject.alone(result), selection)


def _explained(service: Service, subject: Subject, selection: Selection) -> AlignedPair:
    books = service.books
    judges, words = books.context.judges, (b"", b"")
    reply, occurrences, evidence = picture(subject, books.index, judges, selection)
    if not reply.phrases or Stage.FILTER in service.idle_stages():
        return reply
    if judges.model.reads_words:
        with books.database.transaction() as store:
            words = knowledge_of(store, occurrences)
    cases = Cases(occurrences, np.arange(len(reply.phrases)), evidence, *words)
    model = judges.model.model_dump_json().encode()
    with suppress(PhrasemillError):
        answer = service.errand(
            lambda ticket: ExplainRequest(ticket=ticket, cases=cases, model=model),
            Step.ASK,
            [Stage.FILTER],
            EXPLAINING_SECONDS,
        )
        assert isinstance(answer, Explained)
        for phrase, reasons in zip(reply.phrases, answer.reasons, strict=True):
            phrase.factors = [Factor(name=n, value=v, effect=e) for n, v, e in reasons]
    return reply
