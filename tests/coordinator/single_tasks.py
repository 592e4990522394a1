"""Does one task of the ledger in this process, for tests that choose the order of commits."""

from phrasemill.messages.pipeline import ExtractRequest, FilterRequest
from phrasemill.runtime.message import Attempt
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.storage import word_counts
from phrasemill.storage.resources import filters
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.jobs import align
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.dispatch.requests import batch_request
from phrasemill_extractor.jobs import find_candidates
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.jobs import score_candidates


def through_the_stages(request, model, scorer=None):
    scorer, knowledge = scorer or built_in_model(), WordResources(model.get(Layer.HMM, ()))
    if isinstance(request, FilterRequest):
        return score_candidates(request, scorer, knowledge)
    answer = align(request, model, AlignerResources(cascade=request.settings.cascade))
    if isinstance(answer, ExtractRequest):
        return score_candidates(find_candidates(answer), scorer, knowledge)
    return answer


def next_tasks(bench):
    with bench.database.transaction() as store:
        return list(ledger.next_pass(store))


def result_of(bench, task):
    with bench.database.transaction() as store:
        request, scorer = batch_request(store, Attempt("owner", task, 1)), filters.in_use(store)
        model = {layer: [word_counts.model(store, layer)] for layer in Pass(task.operation).reads}
    return through_the_stages(request, model, scorer)


def commit(bench, result):
    with bench.database.transaction() as store:
        return ledger.commit(store, result)
