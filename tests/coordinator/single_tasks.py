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


def run_stages(request, model, filter_model=None):
    """Pass a request through each stage that it needs, and return the last one's result."""
    filter_model = filter_model or built_in_model()
    resources = WordResources(model.get(Layer.HMM, ()))
    if isinstance(request, FilterRequest):
        return score_candidates(request, filter_model, resources)
    result = align(request, model, AlignerResources(cascade=request.settings.cascade))
    if isinstance(result, ExtractRequest):
        return score_candidates(find_candidates(result), filter_model, resources)
    return result


def next_tasks(workspace):
    with workspace.database.transaction() as store:
        return list(ledger.next_pass(store))


def run_task(workspace, task):
    """Do a task as the workers would, and return its result without committing it."""
    with workspace.database.transaction() as store:
        request = batch_request(store, Attempt("owner", task, 1))
        filter_model = filters.in_use(store)
        model = {
            layer: [word_counts.read_layer(store, layer)] for layer in Pass(task.operation).reads
        }
    return run_stages(request, model, filter_model)


def commit(workspace, result):
    with workspace.database.transaction() as store:
        return ledger.commit(store, result)
