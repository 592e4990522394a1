"""Fails at the start for an extra or a model that the settings need, and warns of missing trees."""

from phrasemill.errors import PhrasemillError
from phrasemill.settings import Settings
from phrasemill.text.tokenizer import check_segmenters
from phrasemill.trees.parsers import load_parser
from phrasemill_coordinator.status import status
from phrasemill_coordinator.store.database import Database, Transaction

_ANY_PARSED = "SELECT 1 FROM sentences WHERE source_tree != '' AND target_tree != '' LIMIT 1"


def check(settings: Settings) -> list[str]:
    """Returns what the user should know."""
    for side, name in (("source", settings.source_parser), ("target", settings.target_parser)):
        try:
            if name:
                load_parser(name)
        except PhrasemillError as error:
            raise PhrasemillError(f"{error} (Or do without, by --{side}-parser none.)") from error
    return check_segmenters(settings)


def tree_warnings(settings: Settings, store: Transaction) -> list[str]:
    found, lacking = status(store, phrases=0), []
    if found.pairs == found.pending:
        return []
    if settings.aligner.needs_trees and not store.value(_ANY_PARSED):
        lacking.append(f"--aligner {settings.aligner} needs, so each has the HMM's links")
    if settings.extract.needs_trees and found.pairs - found.pending == found.unparsed:
        lacking.append(f"--extract {settings.extract} needs, so each was cut by its links alone")
    return [
        f"Warning: no pair has the trees that {need}. Give --source-trees and --target-trees, or "
        "--source-parser and --target-parser."
        for need in lacking
    ]


class TreeWatch:
    """For a service. It warns at most once, when the first pairs have become searchable."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database
        self._is_waiting = settings.extract.needs_trees or settings.aligner.needs_trees

    def warnings(self) -> list[str]:
        if not self._is_waiting:
            return []
        with self._database.transaction() as store:
            found = status(store, phrases=0)
            self._is_waiting = found.pairs == found.pending
            return tree_warnings(self._settings, store)
