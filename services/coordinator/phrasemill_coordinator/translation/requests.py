"""The requests that translate sentences and that tune the translator."""

from collections.abc import Iterator
from typing import Any

from phrasemill.api.reporter import Reporter
from phrasemill.api.translations import (
    TranslationQuery,
    Translations,
    TuningQuery,
    TuningReport,
    check_size,
)
from phrasemill.errors import ConflictError
from phrasemill.grouping import split_by_size
from phrasemill.messages.translate import ListNBest, NBestListed, Translate, Weights
from phrasemill.storage.database import Database
from phrasemill_coordinator.translation.translators import Translators

# A request is divided into jobs of this size, which several translators can share.
_JOB_CHARACTERS, _JOB_SENTENCES = 4000, 50


def translate(
    database: Database, translators: Translators, query: TranslationQuery
) -> Translations:
    check_size(query)
    with database.pin():
        fields = translators.snapshot(database) | query.model_dump(exclude={"sentences"})
        jobs = split_by_size(query.sentences, len, _JOB_CHARACTERS, _JOB_SENTENCES)
        requests = [Translate(**fields, sentences=sentences) for sentences in jobs]
        replies = [reply.translations for reply in translators.map(requests, database)]
    return Translations(
        translations=[one for reply in replies for one in reply["translations"]],
        warnings=list(dict.fromkeys(text for reply in replies for text in reply["warnings"])),
    )


def tune(
    database: Database, translators: Translators, query: TuningQuery, reporter: Reporter
) -> tuple[Weights, TuningReport]:
    """Return the weights that do best on some pairs, on the workspace as it is at the start."""
    pairs, rounds = [(pair.source, pair.target) for pair in query.pairs], 0
    jobs = list(split_by_size(pairs, lambda pair: len(pair[0]), _JOB_CHARACTERS, _JOB_SENTENCES))

    def decode(weights: Weights) -> Iterator[NBestListed]:
        nonlocal rounds
        rounds += 1
        own: dict[str, Any] = {**fields, "method": query.method, "weights": {query.method: weights}}
        requests = [ListNBest(**own, pairs=job) for job in jobs]
        for reply in translators.map(requests, database):
            if reply.refusal:
                raise ConflictError(reply.refusal)
            reporter.advance(f"Translating, round {rounds}", len(pairs), len(reply.sizes))
            yield reply

    with database.pin(), reporter.progress():
        fields = translators.snapshot(database)
        start = fields["weights"][query.method]
        return translators.load_code().tune(pairs, query.method, start, decode)
