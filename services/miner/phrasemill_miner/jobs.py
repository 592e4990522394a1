"""The miner's worker. A coordinator with no miner makes one in its own process."""

import os
import threading
from typing import TYPE_CHECKING

from phrasemill.errors import StoreUnavailableError
from phrasemill.messages.align_documents import AlignDocuments, DocumentsAligned
from phrasemill.settings import MODEL_CAP
from phrasemill.storage.segments.word_counts import sum_counts
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.locations import reachable_store
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.layout import prune_to_cap
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_miner.document_pairing import align_group
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge

if TYPE_CHECKING:
    from phrasemill.runtime.broker import Broker
    from phrasemill.runtime.worker import Handler


class Miner:
    """Aligns documents, and keeps the model of the last job for the next. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: tuple[object, PriorKnowledge] | None = None

    def handle(self, request: AlignDocuments, store: Store) -> DocumentsAligned:
        found = align_group(request.sources, request.targets, self._knowledge(request, store))
        return DocumentsAligned(attempt=request.attempt, alignments=found.model_dump())

    def _knowledge(self, request: AlignDocuments, store: Store) -> PriorKnowledge:
        key = request.settings, request.model_parts, request.dictionary
        with self._lock:
            if not self._last or self._last[0] != key:
                self._last, model = None, None  # Frees the last one's memory first.
                if request.model_parts:
                    counts = prune_to_cap(sum_counts(store, request.model_parts), MODEL_CAP)
                    model = SavedModel(request.settings, counts, Dictionary())
                dictionary = Dictionary.from_bytes(request.dictionary)
                self._last = key, PriorKnowledge(request.settings.pair, model, dictionary)
            return self._last[1]


def handler(broker: "Broker") -> "Handler":
    """Return the function that does a miner's jobs, each with the store that it names."""
    miner = Miner()

    def handle(request: AlignDocuments) -> DocumentsAligned:
        if not (request.store and (store := reachable_store(request.store))):
            url = os.fsdecode(request.store.url) if request.store else ""
            raise StoreUnavailableError(f"The miner cannot reach the store {url}.")
        return miner.handle(request, store)

    return handle
