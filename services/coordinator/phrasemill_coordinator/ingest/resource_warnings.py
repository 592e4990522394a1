"""Warns of trees and dictionaries that the settings want and that a workspace turns out to lack."""

from phrasemill.api.configuration import Configuration
from phrasemill.storage import manifest
from phrasemill.storage.database import Database, Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import dictionaries
from phrasemill.system.logs import log_event
from phrasemill.text.dictionary import unused_strategy_warnings
from phrasemill_coordinator.catalog.status import status
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool

# A service waits for this many searchable pairs before it says that a dictionary matches none.
_MIN_PAIRS = 100


def for_trees(catalog: Transaction) -> list[str]:
    """Warn of each method that needs trees, if no searchable pair has them."""
    settings, current = stored_settings(catalog), status(catalog)
    if not (searchable := current.pairs - current.pending):
        return []
    lacking = []
    if settings.aligner.needs_trees and not manifest.has_both_trees(catalog):
        lacking.append(f"--aligner {settings.aligner} needs, so each has the HMM's links")
    extract = settings.extract
    if (extract.needs_trees or extract.is_chunking) and searchable == current.unparsed:
        lacking.append(f"--extract {extract} needs, so each was split by its links alone")
    chunker = ", or --source-chunker and --target-chunker" if extract.is_chunking else ""
    return [
        f"Warning: no pair has the trees that {need}. Give --source-trees and --target-trees, or "
        f"--source-parser and --target-parser{chunker}."
        for need in lacking
    ]


def for_dictionaries(
    catalog: Transaction, configuration: Configuration, workers: WorkerPool
) -> list[str]:
    """Warn of each configured dictionary that matches nothing in the workspace's newest pairs."""
    if not configuration.dictionaries:
        return []
    from phrasemill.storage.segments import reading  # It loads Arrow.

    texts = (reading.sentences(catalog.store, b) for b in reversed(manifest.searchable(catalog)))
    has_terms = bool(dictionaries.read_merged(catalog).terms)
    return list(workers.coverage_warnings(configuration.dictionaries, texts, has_terms=has_terms))


def for_cascade(catalog: Transaction) -> list[str]:
    """Warn of the cascade's strategies that have no dictionary or thesaurus to read."""
    cascade = stored_settings(catalog).cascade
    return unused_strategy_warnings(cascade, dictionaries.read_merged(catalog)) if cascade else []


class ResourceWatcher:
    """Logs a service's warnings, each once, as soon as enough pairs are searchable."""

    def __init__(
        self, database: Database, configuration: Configuration, workers: WorkerPool
    ) -> None:
        self._database, self._configuration, self._workers = database, configuration, workers
        extract, aligner = configuration.settings.extract, configuration.settings.aligner
        self._awaits_trees = extract.needs_trees or extract.is_chunking or aligner.needs_trees
        self._awaits_matches = bool(configuration.dictionaries)

    def poll(self) -> None:
        """Make any check for which there are now enough pairs."""
        if not self._awaits_trees and not self._awaits_matches:
            return
        with self._database.transaction() as catalog:
            current = status(catalog)
            if self._awaits_trees and current.pairs > current.pending:
                self._awaits_trees = False
                for warning in for_trees(catalog):
                    log_event("trees", "warning", text=warning)
            if self._awaits_matches and current.pairs - current.pending >= _MIN_PAIRS:
                self._awaits_matches = False
                for warning in for_dictionaries(catalog, self._configuration, self._workers):
                    log_event("dictionary", "warning", text=warning)
