"""Does one task of the ledger in this process, for tests that choose the order of commits."""

from phrasemill.messages.batch_jobs import load_request, store_result
from phrasemill.messages.pipeline import ExtractRequest, FilterRequest
from phrasemill.runtime.message import Attempt
from phrasemill.storage.aligner_model import read_layer
from phrasemill.storage.resources import filters
from phrasemill.word_model.passes import Layer, Pass
from phrasemill_aligner.jobs import align
from phrasemill_aligner.prepared_batch import AlignerResources
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.inputs import new_batches
from phrasemill_coordinator.catalog.store_claim import claim_store
from phrasemill_coordinator.dispatch.requests import batch_plan
from phrasemill_extractor.jobs import find_candidates
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.jobs import score_candidates


def next_tasks(workspace):
    with workspace.database.transaction() as catalog:
        return list(ledger.next_pass(catalog))


def run_task(workspace, task, merged=()):
    """Do a task as the workers would, and return its result without committing it."""
    new_batches.seal(workspace.database, task.batch)
    address = claim_store(workspace.database)
    with workspace.database.transaction() as catalog:
        plan = batch_plan(catalog, task, merged, address, catalog.writer.name)
        request = load_request(catalog.store, Attempt("owner", task, 1), plan)
        model = {layer: [read_layer(catalog, layer)] for layer in Pass(task.operation).reads}
        result = _run_stages(request, model, filters.in_use(catalog))
        return store_result(catalog.store, plan, result)


def commit(workspace, result):
    with workspace.database.transaction() as catalog:
        return ledger.commit(catalog, result)


def _run_stages(request, model, filter_model):
    """Pass a request through each stage that it needs, and return the last one's result."""
    resources = WordResources(model.get(Layer.HMM, ()))
    if isinstance(request, FilterRequest):
        return score_candidates(request, filter_model, resources)
    result = align(request, model, AlignerResources(cascade=request.settings.cascade))
    if isinstance(result, ExtractRequest):
        return score_candidates(find_candidates(result), filter_model, resources)
    return result
