"""Joins the filter to its queue."""

from functools import lru_cache

from phrasemill.batch import stored_alignment
from phrasemill.messages.explain import ExplainRequest, ExplainResult
from phrasemill.messages.pipeline import BatchResult, FilterRequest, ScoredPhrases
from phrasemill.messages.published_models import (
    OWNERS_REMEMBERED,
    WordModelCache,
    read_filter_model,
    read_published_dictionary,
)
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
    words = WordModelCache(broker)

    @lru_cache(OWNERS_REMEMBERED)
    def dictionary(owner: str) -> DictionaryTrie | None:
        return DictionaryTrie.of(read_published_dictionary(broker, owner))

    def handle(request: FilterRequest | TrainRequest | ExplainRequest) -> Message:
        if isinstance(request, ExplainRequest):
            reasons = explain(request.sample, parse_model(request.model))
            return ExplainResult(attempt=request.attempt, reasons=[list(own) for own in reasons])
        if isinstance(request, TrainRequest):
            return train(request)
        owner = request.attempt.owner
        model, knowledge = read_filter_model(broker, owner), NO_RESOURCES
        if model.needs_word_model:
            listed = dictionary(owner) if isinstance(model, BayesFilter) else None
            knowledge = WordResources(words.get(owner).get(Layer.HMM, ()), listed)
        return score_candidates(request, model, knowledge)

    return handle


def score_candidates(
    request: FilterRequest, model: FilterModel, knowledge: WordResources = NO_RESOURCES
) -> BatchResult:
    learnt, candidates = request.expected_counts, request.candidates
    if (
        learnt.tokenized_text and model.needs_word_model
    ):  # The published model has yet to learn from this batch.
        own = Counts.decompress(learnt.word_counts[Layer.HMM])
        knowledge = knowledge._replace(model=[*knowledge.model, own])
    # Rounded first, so that scoring it again from the workspace gives the same.
    kept = stored_alignment.to_bytes(request.alignment)
    batch = make_batch(request.text, stored_alignment.from_bytes(kept), knowledge)
    phrases = ScoredPhrases(
        batch.links, candidates, *score(batch, candidates, model), model.id, kept
    )
    return BatchResult(attempt=request.attempt, expected_counts=learnt, phrases=phrases)


def train(request: TrainRequest) -> TrainResult:
    models = parse_model(request.learner), parse_model(request.baseline)
    model, trial = training.train(request.sample, request.labels, *models)
    return TrainResult(
        attempt=request.attempt, model=model.model_dump_json().encode(), cross_validation=trial
    )
