"""Answers questions about a workspace from its open database."""

from collections.abc import Generator
from typing import TYPE_CHECKING

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.replies import CheckReport, Entry, Status
from phrasemill.api.selection import Selection
from phrasemill.scoring.filter_models import FilterModel
from phrasemill.settings import FilterKind
from phrasemill.storage import verdicts
from phrasemill.storage.database import Database
from phrasemill.storage.occurrences import OccurrenceScan
from phrasemill.storage.resources import filters
from phrasemill.table.lookup.search import LookupContext, lookup
from phrasemill.verdicts import Judgement
from phrasemill_coordinator.catalog.status import status

if TYPE_CHECKING:
    from phrasemill.api.explanation_input import ExplanationInput


class Queries:
    """Implements `WorkspaceReader`, with one transaction for each answer."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def status(self) -> Status:
        with self.database.transaction() as store:
            return status(store)

    def backlog(self) -> tuple[int, int]:
        with self.database.transaction() as store:
            current = status(store, phrases=0)
        return current.pending, current.pairs

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        with self.database.transaction() as store:
            scan = OccurrenceScan(store, selection.corpora)
            hits = lookup(scan, LookupContext.of(store), text, selection, reverse=reverse)
        return [hit.entry for hit in hits]

    def explanation_input(
        self, text: str, selection: Selection, *, reverse: bool
    ) -> "ExplanationInput":
        from phrasemill_coordinator.samples.explanation import explanation_input  # Loads Numba.

        with self.database.transaction() as store:
            scan = OccurrenceScan(store, selection.corpora)
            hits = lookup(scan, LookupContext.of(store), text, selection, reverse=reverse)
            return explanation_input(store, hits, selection)

    def filter(self, kind: FilterKind | None) -> FilterModel:
        with self.database.transaction() as store:
            current = filters.in_use(store)
            return filters.of_kind(store, kind) if kind and kind != current.kind else current

    def verdicts(self) -> list[Judgement]:
        with self.database.transaction() as store:
            return verdicts.read_all(store)

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]:
        from phrasemill_coordinator.exports.export import Export  # Loads Numba and Arrow.

        with self.database.transaction() as store:
            yield from Export(store, kind, selection).chunks()

    def check(self) -> CheckReport:
        from phrasemill_coordinator.maintenance.check import check

        with self.database.transaction() as store:
            return check(store)

    def dump(self) -> Generator[bytes]:
        from phrasemill_coordinator.maintenance.backup import dump

        with self.database.transaction() as store:
            yield from dump(store)
