"""The translator's worker. A coordinator with no translator makes one in its own process."""

import os
from functools import lru_cache
from typing import TYPE_CHECKING

from phrasemill.errors import StoreUnavailableError
from phrasemill.messages.published_models import ModelReader
from phrasemill.messages.translate import NBestListed, Translated, TranslatorRequest
from phrasemill.storage.store.locations import reachable_store
from phrasemill_translator.translator import Translator
from phrasemill_translator.tuning import tune

if TYPE_CHECKING:
    from phrasemill.runtime.broker import Broker
    from phrasemill.runtime.worker import Handler

__all__ = ["Translator", "handler", "tune"]


def handler(broker: "Broker") -> "Handler":
    """Return the function that does a translator's jobs, each from the store that it names."""
    translator = Translator()
    models_of = lru_cache(1)(ModelReader(broker).tokenizer_models)

    def handle(request: TranslatorRequest) -> Translated | NBestListed:
        if not (request.store and (store := reachable_store(request.store))):
            url = os.fsdecode(request.store.url) if request.store else ""
            raise StoreUnavailableError(f"The translator cannot reach the store {url}.")
        reply = translator.handle(request, store, models_of(request.attempt.owner))
        return reply.model_copy(update={"attempt": request.attempt})

    return handle
