"""Answers questions about a workspace from its open catalog."""

from collections.abc import Generator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.replies import CheckReport, Entry, Status
from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.settings import FilterKind
from phrasemill.storage import verdicts
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import filters
from phrasemill.verdicts import Judgement
from phrasemill_coordinator.catalog.status import status
from phrasemill_coordinator.catalog.tokenizer_warning import tokenizer_warnings
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.translation.translators import Translators

if TYPE_CHECKING:
    from phrasemill.api.explanation_input import ExplanationInput
    from phrasemill.api.translations import Matches, MatchQuery, TranslationQuery, Translations
    from phrasemill.storage.occurrences import Occurrences
    from phrasemill.table.lookup.search import LookupContext


class Queries:
    """Implements `WorkspaceReader`, with one transaction for each answer.

    What reads the store is imported where it is needed, so that `status` does without Arrow.
    """

    def __init__(self, reducers: Reducers, translators: Translators, reporter: Reporter) -> None:
        self.database, self.reducers = reducers.database, reducers
        self.translators, self._reporter = translators, reporter

    def status(self) -> Status:
        with self.database.transaction() as catalog:
            return status(catalog).model_copy(update={"warnings": tokenizer_warnings(catalog)})

    def backlog(self) -> tuple[int, int]:
        with self.database.transaction() as catalog:
            current = status(catalog)
        return current.pending, current.pairs

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        from phrasemill.table.lookup.search import lookup

        with self.database.transaction() as catalog:
            stored, context = self._occurrences(catalog, selection.corpora), self._context(catalog)
            return [hit.entry for hit in lookup(stored, context, text, selection, reverse=reverse)]

    def explanation_input(
        self, text: str, selection: Selection, *, reverse: bool
    ) -> "ExplanationInput":
        from phrasemill.table.lookup.search import lookup
        from phrasemill_coordinator.samples.explanation import explanation_input

        with self.database.transaction() as catalog:
            stored = self._occurrences(catalog, selection.corpora)
            hits = lookup(stored, self._context(catalog), text, selection, reverse=reverse)
            return explanation_input(catalog, stored, hits)

    def filter(self, kind: FilterKind | None) -> FilterModel:
        with self.database.transaction() as catalog:
            current = filters.in_use(catalog)
            return filters.of_kind(catalog, kind) if kind and kind != current.kind else current

    def verdicts(self) -> list[Judgement]:
        with self.database.transaction() as catalog:
            return verdicts.read_all(catalog)

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]:
        from phrasemill_coordinator.exports.export_jobs import export_chunks

        with self.database.transaction() as catalog:
            yield from export_chunks(catalog, self.reducers, kind, selection)

    def table_warning(self, kind: ExportFormat, selection: Selection) -> str:
        from phrasemill.storage.snapshot import SnapshotSpec
        from phrasemill_coordinator.exports.table_choice import table_warning

        with self.database.transaction() as catalog:
            return table_warning(SnapshotSpec.of(catalog, selection.corpora), kind, selection)

    def detokenize(self, lines: Sequence[str], language: str | None) -> list[str]:
        from phrasemill_coordinator.exports.detokenization import detokenize_lines

        with self.database.transaction() as catalog:
            return detokenize_lines(catalog, self.reducers, lines, language)

    def match(self, query: "MatchQuery") -> "Matches":
        from phrasemill_coordinator.translation.matcher import Matcher

        with closing((matcher := Matcher(self.reducers, self._reporter)).index):
            return matcher.match(query)

    def translate(self, query: "TranslationQuery") -> "Translations":
        from phrasemill_coordinator.translation.requests import translate

        return translate(self.database, self.translators, query)

    def check(self) -> CheckReport:
        from phrasemill_coordinator.maintenance.check import check

        with self.database.transaction() as catalog:
            return check(catalog)

    def dump(self) -> Generator[bytes]:
        from phrasemill_coordinator.maintenance.backup import dump

        return dump(self.database)

    def _occurrences(self, catalog: Transaction, corpora: Sequence[str]) -> "Occurrences":
        from phrasemill.storage.index.parts import IndexParts
        from phrasemill.storage.index.reader import Index

        return Index(catalog, IndexParts.of(catalog, corpora))

    def _context(self, catalog: Transaction) -> "LookupContext":
        from phrasemill.table.lookup.search import LookupContext

        return LookupContext.of(catalog)
