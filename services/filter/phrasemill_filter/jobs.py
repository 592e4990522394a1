"""Joins the filter to its queue."""

from functools import lru_cache

from phrasemill.queues.broker import Broker
from phrasemill.queues.messages import (
    Explained,
    ExplainRequest,
    FilterRequest,
    Message,
    Phrases,
    Result,
    Trained,
    TrainRequest,
)
from phrasemill.queues.models import (
    OWNERS_REMEMBERED,
    WordModelCache,
    read_filter_model,
    read_wordbook,
)
from phrasemill.queues.worker import Handler
from phrasemill.scoring import kept_alignment
from phrasemill.scoring.models import BayesFilter, FilterModel, model_of
from phrasemill.words.counts import Counts
from phrasemill.words.schedule import Layer
from phrasemill_filter import training
from phrasemill_filter.evidence.dictionary import Dictionary
from phrasemill_filter.evidence.words import Knowledge
from phrasemill_filter.explaining import explain
from phrasemill_filter.scoring import NO_KNOWLEDGE, batch_of, score


def handler(broker: Broker) -> Handler:
    words = WordModelCache(broker)

    @lru_cache(OWNERS_REMEMBERED)
    def dictionary(owner: str) -> Dictionary | None:
        return Dictionary.of(read_wordbook(broker, owner))

    def handle(request: FilterRequest | TrainRequest | ExplainRequest) -> Message:
        if isinstance(request, ExplainRequest):
            reasons = explain(request.cases, model_of(request.model))
            return Explained(ticket=request.ticket, reasons=[list(own) for own in reasons])
        if isinstance(request, TrainRequest):
            return train(request)
        owner = request.ticket.owner
        model, knowledge = read_filter_model(broker, owner), NO_KNOWLEDGE
        if model.reads_words:
            listed = dictionary(owner) if isinstance(model, BayesFilter) else None
            knowledge = Knowledge(words.get(owner).get(Layer.HMM, ()), listed)
        return score_candidates(request, model, knowledge)

    return handle


def score_candidates(
    request: FilterRequest, model: FilterModel, knowledge: Knowledge = NO_KNOWLEDGE
) -> Result:
    learnt, candidates = request.learnt, request.candidates
    if learnt.cut and model.reads_words:  # The published model has yet to learn from this batch.
        own = Counts.inflated(learnt.word_counts[Layer.HMM])
        knowledge = knowledge._replace(model=[*knowledge.model, own])
    # Rounded first, so that scoring it again from the workspace gives the same.
    kept = kept_alignment.to_bytes(request.alignment)
    batch = batch_of(request.text, kept_alignment.from_bytes(kept), knowledge)
    phrases = Phrases(batch.links, candidates, *score(batch, candidates, model), model.id, kept)
    return Result(ticket=request.ticket, learnt=learnt, phrases=phrases)


def train(request: TrainRequest) -> Trained:
    models = model_of(request.learner), model_of(request.rival)
    model, trial = training.train(request.cases, request.labels, *models)
    return Trained(ticket=request.ticket, model=model.model_dump_json().encode(), trial=trial)
