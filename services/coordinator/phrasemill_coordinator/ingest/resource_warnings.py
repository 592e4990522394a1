"""Warns of trees and dictionaries that the settings want and that a workspace turns out to lack."""

from collections.abc import Mapping

from phrasemill.settings import Extraction, Settings
from phrasemill.storage import batches
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.resources import dictionaries
from phrasemill.text.dictionary import Dictionary
from phrasemill_coordinator.catalog.database_file import stored_settings
from phrasemill_coordinator.catalog.status import status

_PAIRS_TO_TRY = 100


def tree_warnings(settings: Settings, store: Transaction) -> list[str]:
    found, lacking = status(store, phrases=0), []
    if found.pairs == found.pending:
        return []
    if settings.aligner.needs_trees and not batches.has_both_trees(store):
        lacking.append(f"--aligner {settings.aligner} needs, so each has the HMM's links")
    if _wants_trees(settings.extract) and found.pairs - found.pending == found.unparsed:
        lacking.append(f"--extract {settings.extract} needs, so each was cut by its links alone")
    chunker = ", or --source-chunker and --target-chunker" * settings.extract.is_chunking
    return [
        f"Warning: no pair has the trees that {need}. Give --source-trees and --target-trees, or "
        f"--source-parser and --target-parser{chunker}."
        for need in lacking
    ]


class TreeWatch:
    """For a service. It warns at most once, when the first pairs have become searchable."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database
        self._is_waiting = _wants_trees(settings.extract) or settings.aligner.needs_trees

    def warnings(self) -> list[str]:
        if not self._is_waiting:
            return []
        with self._database.transaction() as store:
            found = status(store, phrases=0)
            self._is_waiting = found.pairs == found.pending
            return tree_warnings(self._settings, store)


def _wants_trees(method: Extraction) -> bool:
    return method.needs_trees or method.is_chunking


def match_warnings(store: Transaction, books: Mapping[str, Dictionary]) -> list[str]:
    """For those that match nothing in the workspace's newest pairs."""
    if not books:
        return []
    from phrasemill_aligner.dictionary_coverage import coverage_warnings

    texts = (batches.sentences(store, batch) for batch in reversed(batches.searchable(store)))
    return list(
        coverage_warnings(books, texts, has_dictionary=bool(dictionaries.merged(store).terms))
    )


def cascade_warnings(store: Transaction) -> list[str]:

    if not (cascade := stored_settings(store).cascade):
        return []
    from phrasemill_aligner.dictionary_coverage import unused_strategy_warnings

    return unused_strategy_warnings(cascade, dictionaries.merged(store))


def warnings_when_ready(database: Database, untried: dict[str, Dictionary]) -> list[str]:
    """Nothing until there are pairs enough to tell. Then `untried` is emptied."""

    with database.transaction() as store:
        found = status(store, phrases=0)
        if found.pairs - found.pending < _PAIRS_TO_TRY:
            return []
        books = untried.copy()
        untried.clear()
        return match_warnings(store, books)
