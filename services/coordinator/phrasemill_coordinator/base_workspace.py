"""The changes that are made in the same way whether a command or a service owns the workspace."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from phrasemill.runtime.message import Message
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata
from phrasemill.storage import verdicts as stored_verdicts
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import filters
from phrasemill.verdicts import Judgement
from phrasemill_coordinator.queries import Queries

if TYPE_CHECKING:
    from phrasemill.api.ingest.monolingual_parts import MonolingualPart, PartReceipt
    from phrasemill.api.translations import TuningQuery, TuningReport
    from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
    from phrasemill.settings import TranslationMethod
    from phrasemill_coordinator.dispatch.dispatcher import RequestBuilder


class BaseWorkspace(Queries, ABC):
    """Implements the part of `Workspace` that changes verdicts, models and monolingual text."""

    def settings(self) -> Settings:
        with self.database.transaction() as catalog:
            return stored_settings(catalog)

    def add_monolingual(self, part: "MonolingualPart") -> "PartReceipt":
        from phrasemill_coordinator.ingest.monolingual import add_part  # Loads Arrow.

        return add_part(self.database, self._input_transaction, part)

    def judge(self, verdicts: Sequence[Judgement]) -> int:
        with self._scoring_transaction() as catalog:
            return stored_verdicts.record(catalog, verdicts)

    def train(self, options: "TrainingOptions") -> "TrainingReport":
        from phrasemill_coordinator.samples import training_set  # Loads the kernels.

        with self.database.transaction() as catalog:
            examples = training_set.prepare(catalog, options)
        reply = self.call(examples.request, ["filter"])
        with self._scoring_transaction() as catalog:
            return examples.adopt_if_better(catalog, reply)

    def reset_filter(self, kind: FilterKind | None) -> None:
        with self._scoring_transaction() as catalog:
            filters.reset(catalog, kind)

    def train_translator(self, query: "TuningQuery") -> "TuningReport":
        from phrasemill_coordinator.translation.requests import tune

        weights, report = tune(self.database, self.translators, query, self._reporter)
        if report.after > report.before:
            with self._scoring_transaction() as catalog:
                catalog.set_metadata(metadata.weights(query.method), weights)
        return report

    def reset_translator(self, method: "TranslationMethod") -> None:
        with self._scoring_transaction() as catalog:
            catalog.set_metadata(metadata.weights(method), None)

    @abstractmethod
    def call(self, build_request: "RequestBuilder", kinds: Sequence[str]) -> Message:
        """Have these kinds of worker answer a request, which stores nothing."""

    @abstractmethod
    def _input_transaction(self) -> AbstractContextManager[Transaction]:
        """Return a transaction in which an input may be added, and may replace a corpus."""

    @abstractmethod
    def _scoring_transaction(self) -> AbstractContextManager[Transaction]:
        """Return a transaction in which the verdicts, the filter or the weights may be changed."""
