"""Shows a stored pair, or has the workers align one that is only typed."""

from contextlib import suppress

import numpy as np

from phrasemill.api.ingest.posted_pairs import PostedPair
from phrasemill.api.selection import Selection
from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.pairs import ReadOptions, Reject
from phrasemill.messages.explain import ExplainRequest, ExplainResult
from phrasemill.messages.pipeline import AlignRequest, BatchResult, Stage
from phrasemill.scoring.samples import Sample
from phrasemill.table.lookup.examples import position_of
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.browsing.pair_details import Subject, picture
from phrasemill_coordinator.browsing.replies import AlignedPair, Factor
from phrasemill_coordinator.samples.occurrence_sample import word_resources_for
from phrasemill_coordinator.service import Service

# A pair is worth seeing without its factors, so they get little time. A worker's first job may
# have to compile its kernels.
EXPLAINING_SECONDS, ALIGNING_SECONDS = 2.0, 120.0


def stored_pair(service: Service, pair_id: str, selection: Selection) -> AlignedPair:
    with service.live.database.transaction() as store:
        subject = Subject.stored(store, position_of(store, pair_id))
    return _explained(service, subject, selection)


def typed_pair(service: Service, posted: PostedPair, selection: Selection) -> AlignedPair:
    """It goes the way of a posted pair, but its result is never committed."""
    settings = service.live.settings
    if isinstance(pair := posted.checked("", 1, ReadOptions.from_settings(settings)), Reject):
        raise UsageError(f"This pair cannot be aligned: {pair.reason.split('; fill')[0]}.")
    trees = ([tree] if tree else None for tree in (pair.source_tree, pair.target_tree))
    text = Text([pair.source], [pair.target], None, *trees)
    result = service.call(
        lambda attempt: AlignRequest(
            attempt=attempt, pass_=Pass.AT_ONCE, settings=settings, text=text
        ),
        list(Stage),
        ALIGNING_SECONDS,
    )
    assert isinstance(result, BatchResult)
    return _explained(service, Subject.alone(result), selection)


def _explained(service: Service, subject: Subject, selection: Selection) -> AlignedPair:
    books = service.live
    judges, words = books.lookup_context.scorer, (b"", b"")
    reply, occurrences, evidence = picture(subject, books.index, judges, selection)
    if not reply.phrases or not service.workers()[Stage.FILTER]:
        return reply
    if judges.model.needs_word_model:
        with books.database.transaction() as store:
            words = word_resources_for(store, occurrences)
    cases = Sample(occurrences, np.arange(len(reply.phrases)), evidence, *words)
    model = judges.model.model_dump_json().encode()
    with suppress(PhrasemillError):
        answer = service.call(
            lambda attempt: ExplainRequest(attempt=attempt, sample=cases, model=model),
            [Stage.FILTER],
            EXPLAINING_SECONDS,
        )
        assert isinstance(answer, ExplainResult)
        for phrase, reasons in zip(reply.phrases, answer.reasons, strict=True):
            phrase.factors = [Factor(name=n, value=v, effect=e) for n, v, e in reasons]
    return reply
