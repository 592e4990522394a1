"""The inspection of a stored pair, or of a typed one that the workers align on demand."""

from contextlib import suppress

import numpy as np

from phrasemill.api.ingest.posted_pairs import PostedPair
from phrasemill.api.selection import Selection
from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.pairs import ReadOptions, Reject
from phrasemill.messages.explain import ExplainRequest, ExplainResult
from phrasemill.messages.pipeline import AlignRequest, BatchResult, Stage
from phrasemill.runtime.message import Attempt
from phrasemill.scoring.samples import Sample
from phrasemill.table.lookup.examples import position_of
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.browsing.pair_details import ShownPair, describe
from phrasemill_coordinator.browsing.replies import AlignedPair, Factor
from phrasemill_coordinator.samples.occurrence_sample import word_resources_for
from phrasemill_coordinator.service import Service

# A pair is worth seeing without its factors, so they get little time. A worker's first job may
# have to compile its kernels.
EXPLAIN_SECONDS, ALIGN_SECONDS = 2.0, 120.0


def stored_pair(service: Service, pair_id: str, selection: Selection) -> AlignedPair:
    """Return the details of the pair that has an example's id."""
    with service.live.database.transaction() as catalog:
        shown = ShownPair.from_store(catalog, position_of(catalog, pair_id))
    return _describe_and_explain(service, shown, selection)


def typed_pair(service: Service, posted: PostedPair, selection: Selection) -> AlignedPair:
    """Return the details of any pair. It is processed as if posted, but never committed."""
    settings = service.live.settings
    if isinstance(pair := posted.to_pair("", 1, ReadOptions.from_settings(settings)), Reject):
        raise UsageError(f"This pair cannot be aligned: {pair.reason.split('; fill')[0]}.")
    source_trees, target_trees = ([t] if t else None for t in (pair.source_tree, pair.target_tree))
    text = Text([pair.source], [pair.target], None, source_trees, target_trees)

    def request(attempt: Attempt) -> AlignRequest:
        return AlignRequest(attempt=attempt, pass_=Pass.AT_ONCE, settings=settings, text=text)

    result = service.call(request, list(Stage), ALIGN_SECONDS)
    assert isinstance(result, BatchResult)
    return _describe_and_explain(service, ShownPair.from_result(result), selection)


def _describe_and_explain(service: Service, shown: ShownPair, selection: Selection) -> AlignedPair:
    """Describe a pair, with the factors of its phrase pairs' scores if a filter replies in time."""
    scorer = service.live.lookup_context.scorer
    with service.live.index() as index:
        reply, occurrences, counts = describe(shown, index, scorer, selection)
    if not reply.phrases or not service.workers()[Stage.FILTER]:
        return reply
    word_counts = dictionary = b""
    if scorer.model.needs_word_model:
        with service.live.database.transaction() as catalog:
            word_counts, dictionary = word_resources_for(catalog, occurrences)
    entries, tokenizer = np.arange(len(reply.phrases)), service.live.settings.tokenizer
    sample = Sample(occurrences, entries, counts, word_counts, dictionary, tokenizer)
    model = scorer.model.model_dump_json().encode()

    def request(attempt: Attempt) -> ExplainRequest:
        return ExplainRequest(attempt=attempt, sample=sample, model=model)

    with suppress(PhrasemillError):
        result = service.call(request, [Stage.FILTER], EXPLAIN_SECONDS)
        assert isinstance(result, ExplainResult)
        for phrase, reasons in zip(reply.phrases, result.reasons, strict=True):
            phrase.factors = [Factor(name=n, value=v, effect=e) for n, v, e in reasons]
    return reply
