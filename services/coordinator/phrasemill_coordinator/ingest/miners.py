"""Has documents aligned with one version of the workspace's word model."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, Protocol

from phrasemill.api.configuration import Configuration
from phrasemill.api.documents.alignments import Alignments
from phrasemill.api.documents.pairing import AlignGroups, with_progress
from phrasemill.api.reporter import Reporter
from phrasemill.formats.documents.collection import DocumentGroup
from phrasemill.messages.align_documents import AlignDocuments, DocumentsAligned
from phrasemill.storage import manifest
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import dictionaries
from phrasemill.storage.store.base import Store
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.dispatch.optional_workers import OptionalWorkers

_JOBS_PER_MINER = 2  # Each has its documents and the dictionary in it, so few wait in Redis.


class LocalMiner(Protocol):
    def handle(self, request: AlignDocuments, store: Store) -> DocumentsAligned: ...


NewMiner = Callable[[], LocalMiner]  # The CLI supplies it, since no service imports another.


class Miners:
    """The miners on a queue, or this process where there is none."""

    def __init__(self, database: Database, new_miner: NewMiner, workers: OptionalWorkers) -> None:
        self._database, self._new_miner, self._workers = database, new_miner, workers

    @contextmanager
    def pinned(
        self, reporter: Reporter, configuration: Configuration | None = None
    ) -> Iterator[AlignGroups]:
        """Yield a function that aligns with the model as it is now, whatever is committed later.

        The dictionaries are those that the workspace will have under any new `configuration`.
        """
        with self._database.pin():
            with self._database.transaction() as catalog:
                fields = {
                    "settings": stored_settings(catalog),
                    "model_parts": [
                        (p.file, p.sign) for p in manifest.model_parts(catalog, Layer.HMM)
                    ],
                    "dictionary": _dictionary(catalog, configuration).to_bytes(),
                }
            yield partial(self._align, fields, reporter)

    def _align(
        self, fields: dict[str, Any], reporter: Reporter, groups: Sequence[DocumentGroup]
    ) -> Iterator[Alignments]:
        requests = (
            AlignDocuments(**fields, sources=s, targets=t) for s, t in (g.documents for g in groups)
        )
        replies = self._workers.map(requests, self._do_here, _JOBS_PER_MINER)
        return with_progress(
            (Alignments.model_validate(r.alignments) for r in replies), groups, reporter
        )

    def _do_here(self, request: AlignDocuments) -> DocumentsAligned:
        return self._here.handle(request, self._database.store)

    @cached_property
    def _here(self) -> LocalMiner:
        return self._new_miner()


def _dictionary(catalog: Transaction, configuration: Configuration | None) -> Dictionary:
    names = (
        [] if configuration and configuration.drops_dictionaries else dictionaries.names(catalog)
    )
    by_name = {name: dictionaries.read(catalog, name) for name in names}
    by_name |= configuration.dictionaries if configuration else {}
    return Dictionary.merge(by_name[name] for name in sorted(by_name))
