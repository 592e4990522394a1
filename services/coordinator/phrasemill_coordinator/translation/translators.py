"""Has the translator's jobs done: by translator workers where there are any, and otherwise here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from phrasemill.storage.database import Database
from phrasemill.storage.resources import tokenizer_models
from phrasemill.storage.store.base import Store
from phrasemill.system.cores import cores
from phrasemill.text.custom.models import TokenizerModels

if TYPE_CHECKING:  # These are slow to import, and a look-up needs none.
    from phrasemill.api.translations import TuningReport
    from phrasemill.messages.translate import NBestListed, TranslatorRequest, Weights
    from phrasemill.settings import TranslationMethod

_MAX_THREADS = 4  # Beyond these, they mostly wait for each other to run Python.


class LocalTranslator(Protocol):
    def handle(
        self, request: "TranslatorRequest", store: Store, models: TokenizerModels
    ) -> Any: ...


class TranslatorCode(Protocol):
    """The module `phrasemill_translator.jobs`. The CLI supplies it, as it does the reducer's."""

    Translator: Callable[[int], LocalTranslator]

    def tune(
        self,
        pairs: Sequence[tuple[str, str]],
        method: "TranslationMethod",
        start: "Weights",
        decode: Callable[["Weights"], Iterable["NBestListed"]],
    ) -> tuple["Weights", "TuningReport"]: ...


LoadTranslator = Callable[[], TranslatorCode]


class Translators:
    """Does the translator's jobs in this process. `QueuedTranslators` has workers too."""

    def __init__(self, load_code: LoadTranslator) -> None:
        self.load_code = load_code

    def snapshot(self, database: Database) -> dict[str, Any]:
        """Return the fields that a request takes from the workspace. The caller must hold a pin."""
        from phrasemill_coordinator.translation.snapshot_fields import snapshot_fields

        with database.transaction() as catalog:
            return snapshot_fields(catalog)

    def map(self, requests: Sequence["TranslatorRequest"], database: Database) -> Iterator[Any]:
        """Yield the requests' replies, in order."""
        return (self._do_here(request, database) for request in requests)

    def _do_here(self, request: "TranslatorRequest", database: Database) -> Any:
        with database.transaction() as catalog:
            models = tokenizer_models.read(catalog)
        return self._here.handle(request, database.store, models)

    @cached_property
    def _here(self) -> LocalTranslator:
        return self.load_code().Translator(min(cores(), _MAX_THREADS))
