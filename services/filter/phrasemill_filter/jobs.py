"""The filter's worker, which scores batches, trains new filters and explains scores."""

from functools import lru_cache

from phrasemill.batch import stored_alignment
from phrasemill.messages.explain import ExplainRequest, ExplainResult
from phrasemill.messages.pipeline import BatchResult, FilterRequest, ScoredPhrases
from phrasemill.messages.published_models import MAX_CACHED_OWNERS, ModelReader
from phrasemill.messages.train_filter import TrainRequest, TrainResult
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.message import Message
from phrasemill.runtime.worker import Handler
from phrasemill.scoring.filter_models import BayesFilter, FilterModel, parse_model
from phrasemill.word_model.passes import Layer
from phrasemill_filter import training
from phrasemill_filter.explanation import explain
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.scoring import NO_RESOURCES, make_batch, score


def handler(broker: Broker) -> Handler:
    """Return the function that does a filter's jobs, with its caches of published models."""
    models = ModelReader(broker)

    @lru_cache(MAX_CACHED_OWNERS)
    def dictionary(owner: str) -> DictionaryTrie | None:
        return DictionaryTrie.of(models.dictionary(owner))

    def handle(request: FilterRequest | TrainRequest | ExplainRequest) -> Message:
        if isinstance(request, ExplainRequest):
            reasons = explain(request.sample, parse_model(request.model))
            return ExplainResult(attempt=request.attempt, reasons=list(map(list, reasons)))
        if isinstance(request, TrainRequest):
            return train(request)
        owner = request.attempt.owner
        model = models.filter(owner)
        resources = NO_RESOURCES
        if model.needs_word_model:
            trie = dictionary(owner) if isinstance(model, BayesFilter) else None
            counts = models.word_model(owner).get(Layer.HMM, ())
            resources = WordResources(counts, trie, request.tokenizer)
        return score_candidates(request, model, resources)

    return handle


def score_candidates(
    request: FilterRequest, model: FilterModel, resources: WordResources = NO_RESOURCES
) -> BatchResult:
    """Score a batch's candidates and pairs, and return all that the batch contributes."""
    expected = request.expected_counts
    if expected.tokenized_text and model.needs_word_model:
        # The published model has yet to learn from this batch.
        batch_counts = Counts.decompress(expected.word_counts[Layer.HMM])
        resources = resources._replace(model=[*resources.model, batch_counts])
    # Rounded first, so that scoring it again from the workspace gives the same.
    rounded, stored = stored_alignment.round_for_storage(request.alignment)
    batch = make_batch(request.text, rounded, resources)
    scores, pair_scores = score(batch, request.candidates, model)
    phrases = ScoredPhrases(batch.links, request.candidates, scores, pair_scores, model.id, stored)
    return BatchResult(attempt=request.attempt, expected_counts=expected, phrases=phrases)


def train(request: TrainRequest) -> TrainResult:
    """Train a filter on a labelled sample, and cross-validate it against the baseline."""
    learner, baseline = parse_model(request.learner), parse_model(request.baseline)
    model, cross_validation = training.train(request.sample, request.labels, learner, baseline)
    data = model.model_dump_json().encode()
    return TrainResult(attempt=request.attempt, model=data, cross_validation=cross_validation)
