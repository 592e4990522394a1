"""Answers questions about a workspace of format 1, which has no index and no checksums."""

from collections.abc import Generator, Sequence
from functools import partial

from phrasemill.api.replies import CheckReport, Status
from phrasemill.api.reporter import Reporter
from phrasemill.storage.database import Transaction
from phrasemill.storage.format1.as_format_2 import Format1Database
from phrasemill.storage.format1.scan import OccurrenceScan, count_entries
from phrasemill_coordinator.catalog import entry_count
from phrasemill_coordinator.catalog.status import status
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.queries import Queries
from phrasemill_coordinator.translation.translators import Translators


class Format1Queries(Queries):
    def __init__(self, reducers: Reducers, translators: Translators, reporter: Reporter) -> None:
        super().__init__(reducers, translators, reporter)
        assert isinstance(self.database, Format1Database)
        self._old = self.database.old

    def status(self) -> Status:
        with self.database.transaction() as catalog:
            report = status(catalog)
            if not entry_count.is_current(catalog):
                report.phrases = count_entries(self._old)
        return report

    def check(self) -> CheckReport:
        from phrasemill_coordinator.maintenance.check import check

        with self.database.transaction() as catalog:
            return check(catalog, partial(count_entries, self._old))

    def dump(self) -> Generator[bytes]:
        from phrasemill_coordinator.maintenance.backup import dump_format_1

        return dump_format_1(self.database.folder)

    def _occurrences(self, catalog: Transaction, corpora: Sequence[str]) -> OccurrenceScan:
        return OccurrenceScan(self._old, catalog, corpora)
