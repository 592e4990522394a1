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
from phrasemill.batch.grouping import split_by_size
from phrasemill.messages.translate import ListNBest, NBestListed, Translate, Weights
from phrasemill.numeric.serialization import serialize
from phrasemill.settings import TranslationMethod
from phrasemill.storage import metadata
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.snapshot import SnapshotSpec
from phrasemill.storage.store.files import FileKind
from phrasemill_coordinator.translation.translators import Translators, require_pairs

_READ = FileKind.PAIRS, FileKind.TOKENS, FileKind.TEXT, FileKind.LINKS, FileKind.ALIGNMENT
# A request is divided into jobs of this size, which several translators can share.
_JOB_CHARACTERS, _JOB_SENTENCES = 4000, 50


def snapshot_fields(catalog: Transaction) -> dict[str, Any]:
    """Return the snapshot and the weights, as the fields of a request."""
    require_pairs(catalog)
    spec = SnapshotSpec.of(catalog)
    batches = [batch.with_files(*_READ) for batch in spec.batches]
    return {
        "snapshot": serialize(spec._replace(filter=b"", label_names=[], batches=batches)),
        "text_bytes": sum(batch.files[FileKind.TEXT].size for batch in batches),
        "weights": {m: catalog.get_metadata(metadata.weights(m)) or {} for m in TranslationMethod},
    }


def translate(
    database: Database, translators: Translators, query: TranslationQuery
) -> Translations:
    check_size(query)
    with database.pin():
        fields = translators.snapshot(database) | query.model_dump(exclude={"sentences"})
        jobs = split_by_size(query.sentences, len, _JOB_CHARACTERS, _JOB_SENTENCES)
        requests = [Translate(**fields, sentences=sentences) for sentences in jobs]
        replies = [reply.translations for reply in translators.map(requests, database.store)]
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
        own = fields | {"method": query.method, "weights": {query.method: weights}}
        requests = [ListNBest(**own, pairs=job) for job in jobs]
        for reply in translators.map(requests, database.store):
            reporter.advance(f"Translating, round {rounds}", len(pairs), len(reply.sizes))
            yield reply

    with database.pin(), reporter.progress():
        fields = translators.snapshot(database)
        start = fields["weights"][query.method]
        return translators.load_code().tune(pairs, query.method, start, decode)
