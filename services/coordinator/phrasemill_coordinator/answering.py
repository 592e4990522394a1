"""The questions that can be put to a workspace, and the answers from an open database."""

from collections.abc import Generator
from typing import Protocol

from phrasemill.answers import Entry, Findings, Status
from phrasemill.selection import ExportFormat, Selection
from phrasemill_coordinator.search.lookup import Rules, lookup
from phrasemill_coordinator.search.occurrences import Scan
from phrasemill_coordinator.status import status
from phrasemill_coordinator.store.database import Database


class Answers(Protocol):
    """Each answer comes from whole commits only."""

    def status(self) -> Status: ...

    def backlog(self) -> tuple[int, int]:
        """The pairs that are pending, and all. Unlike `status`, it does not read the table."""

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]: ...

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]: ...

    def check(self) -> Findings: ...

    def dump(self) -> Generator[bytes]: ...

    def close(self) -> None: ...


class Local:
    def __init__(self, database: Database) -> None:
        self._database = database
        with database.transaction() as store:
            self.rules = Rules.of(store)

    def status(self) -> Status:
        with self._database.transaction() as store:
            return status(store)

    def backlog(self) -> tuple[int, int]:
        with self._database.transaction() as store:
            found = status(store, phrases=0)
        return found.pending, found.pairs

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        with self._database.transaction() as store:
            return lookup(
                Scan(store, selection.corpora), self.rules, text, selection, reverse=reverse
            )

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]:
        from phrasemill_coordinator.table.export import export  # Loads Numba and Arrow.

        with self._database.transaction() as store:
            yield from export(store, kind, selection)

    def check(self) -> Findings:
        from phrasemill_coordinator.care.check import check

        with self._database.transaction() as store:
            return check(store)

    def dump(self) -> Generator[bytes]:
        from phrasemill_coordinator.care.backup import dump

        with self._database.transaction() as store:
            yield from dump(store)

    def close(self) -> None:
        self._database.close()
