"""The questions that can be put to a workspace, and the answers from an open database."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Protocol

from phrasemill.answers import Entry, Findings, Status
from phrasemill.scoring.models import FilterModel
from phrasemill.selection import ExportFormat, Selection
from phrasemill.settings import FilterKind
from phrasemill.verdicts import Judgement
from phrasemill_coordinator.search.lookup import Context, lookup
from phrasemill_coordinator.search.occurrences import Scan
from phrasemill_coordinator.status import status
from phrasemill_coordinator.store import filters, verdicts
from phrasemill_coordinator.store.database import Database

if TYPE_CHECKING:
    from phrasemill.scoring.dossier import Dossier


class Answers(Protocol):
    """Each answer comes from whole commits only."""

    def status(self) -> Status: ...

    def backlog(self) -> tuple[int, int]:
        """The pairs that are pending, and all. Unlike `status`, it does not read the table."""

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]: ...

    def dossier(self, text: str, selection: Selection, *, reverse: bool) -> "Dossier": ...

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]: ...

    def filter(self, kind: FilterKind | None) -> FilterModel:
        """The workspace's own of that kind, or with None, the one in use."""

    def verdicts(self) -> list[Judgement]: ...

    def check(self) -> Findings: ...

    def dump(self) -> Generator[bytes]: ...

    def close(self) -> None: ...


class Local:
    def __init__(self, database: Database) -> None:
        self._database = database

    def status(self) -> Status:
        with self._database.transaction() as store:
            return status(store)

    def backlog(self) -> tuple[int, int]:
        with self._database.transaction() as store:
            found = status(store, phrases=0)
        return found.pending, found.pairs

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        with self._database.transaction() as store:
            stored = Scan(store, selection.corpora)
            found = lookup(stored, Context.of(store), text, selection, reverse=reverse)
        return [hit.entry for hit in found]

    def dossier(self, text: str, selection: Selection, *, reverse: bool) -> "Dossier":
        from phrasemill_coordinator.cases.dossiers import dossier  # Loads Numba.

        with self._database.transaction() as store:
            stored = Scan(store, selection.corpora)
            found = lookup(stored, Context.of(store), text, selection, reverse=reverse)
            return dossier(store, found, selection)

    def filter(self, kind: FilterKind | None) -> FilterModel:
        with self._database.transaction() as store:
            used = filters.in_use(store)
            return filters.best_of(store, kind) if kind and kind != used.kind else used

    def verdicts(self) -> list[Judgement]:
        with self._database.transaction() as store:
            return verdicts.every(store)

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
