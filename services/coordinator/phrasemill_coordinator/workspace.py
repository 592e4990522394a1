"""The one interface to a workspace, and the ways to reach it. The CLI uses nothing else of ours.

`RemoteWorkspace` implements `Workspace` over HTTP, and `LocalWorkspace` all of `OwnedWorkspace`.
This module loads neither until it is needed, since each takes longer to import than a look-up.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

from phrasemill.api.reporter import Reporter
from phrasemill.errors import PhrasemillError, UnreachableError, UsageError
from phrasemill.languages import LanguagePair
from phrasemill.storage import connect
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.system.allocator import keep_freed_memory

if TYPE_CHECKING:
    from phrasemill.api.access import Access
    from phrasemill.api.configuration import ConfigSpec, Configuration
    from phrasemill.api.explanation_input import ExplanationInput
    from phrasemill.api.export_formats import ExportFormat, OutputSpec
    from phrasemill.api.ingest.input_files import InputFiles, ReadyInput
    from phrasemill.api.ingest.monolingual_parts import MonolingualPart, PartReceipt
    from phrasemill.api.remote_workspace import RemoteWorkspace
    from phrasemill.api.replies import CheckReport, Entry, RunSummary, Status, Uploaded
    from phrasemill.api.selection import Selection
    from phrasemill.api.translations import (
        Matches,
        MatchQuery,
        TranslationQuery,
        Translations,
        TuningQuery,
        TuningReport,
    )
    from phrasemill.scoring.filter_models import FilterModel
    from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
    from phrasemill.settings import FilterKind, Settings, TranslationMethod
    from phrasemill.storage.database import Database
    from phrasemill.verdicts import Judgement
    from phrasemill_coordinator.dispatch.reducers import LoadReducer
    from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
    from phrasemill_coordinator.ingest.miners import NewMiner
    from phrasemill_coordinator.local_workspace import LocalWorkspace
    from phrasemill_coordinator.owner import Place
    from phrasemill_coordinator.translation.translators import LoadTranslator, Translators

T = TypeVar("T")


class WorkspaceReader(Protocol):
    """The queries that any workspace answers. Each answer comes from whole commits only."""

    def status(self) -> Status:
        """Return what the workspace holds, and what it has still to do."""

    def backlog(self) -> tuple[int, int]:
        """Return the number of pending pairs and of all pairs, without reading the table."""

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        """Return a phrase's translations, best first."""

    def explanation_input(
        self, text: str, selection: Selection, *, reverse: bool
    ) -> ExplanationInput:
        """Return a look-up's entries, with what the filter needs to explain their scores."""

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]:
        """Yield the bytes of an export."""

    def table_warning(self, kind: ExportFormat, selection: Selection) -> str:
        """Return a line that says why an export is poor for decoding, or else ""."""

    def detokenize(self, lines: Sequence[str], language: str | None) -> list[str]:
        """Return lines of tokens as text, written as the workspace's own is in that language."""

    def match(self, query: MatchQuery) -> Matches:
        """Return a sentence's fuzzy matches, the best first, and the glossary's terms in it."""

    def translate(self, query: TranslationQuery) -> Translations:
        """Return a translation of each sentence."""

    def filter(self, kind: FilterKind | None) -> FilterModel:
        """Return the workspace's filter of that kind or, with None, the one in use."""

    def verdicts(self) -> list[Judgement]:
        """Return all the verdicts in force."""

    def check(self) -> CheckReport:
        """Compare the files with their checksums, and the totals with the batches."""

    def dump(self) -> Generator[bytes]:
        """Yield a backup, for `Location.restore`."""


class Workspace(WorkspaceReader, Protocol):
    """A workspace that can be changed, whether this process or a service owns it."""

    def settings(self) -> Settings:
        """Return the settings that the workspace's inputs must be read under."""

    def ingest(self, inputs: Sequence[ReadyInput], *, wait: bool) -> Uploaded:
        """Store all of the inputs or none. With `wait`, return once they are searchable."""

    def add_monolingual(self, part: MonolingualPart) -> PartReceipt:
        """Store one part of an input of monolingual text."""

    def forget(self, corpus: str) -> int:
        """Take a corpus out, and return the number of pairs that it had."""

    def judge(self, verdicts: Sequence[Judgement]) -> int:
        """Store verdicts, and return how many were not in force already."""

    def train(self, options: TrainingOptions) -> TrainingReport:
        """Fit the filter to verdicts and gold links, and adopt the new model if it is better."""

    def reset_filter(self, kind: FilterKind | None) -> None:
        """Use the built-in filter of that kind or, with None, of the kind in use."""

    def train_translator(self, query: TuningQuery) -> TuningReport:
        """Tune a method's weights on some pairs, and keep them if they do better there."""

    def reset_translator(self, method: TranslationMethod) -> None:
        """Use a method's default weights."""


class OwnedWorkspace(Workspace, Protocol):
    """A workspace that this process owns, with the operations that no HTTP route offers."""

    def configure(self, configuration: Configuration) -> None:
        """Store new parsers and resources, and warn of strategies that have none to read.

        The batches that the changes affect become due.
        """

    def process(self) -> None:
        """Finish the ledger's tasks or, if it has none, do whatever is due."""

    def rebuild(self, spec: ConfigSpec) -> None:
        """Make everything again from the stored pairs, under any new settings."""

    def finish_run(self, output: OutputSpec = ...) -> RunSummary:
        """Write any output, stop the workers, and mark the run as ended."""


class Location(WorkspaceFolder):
    """The address of a workspace: its folder, or the URL of a service that has it."""

    def __init__(
        self,
        path: Path,
        load_reducer: LoadReducer,
        load_translator: LoadTranslator,
        new_miner: NewMiner,
        url: str | None = None,
        reporter: Reporter | None = None,
        store: str | None = None,
    ) -> None:
        """Name a workspace. If this process comes to own it, its files are to be in any `store`."""
        super().__init__(path)
        self.url, self.reporter = url, reporter or Reporter()
        self._load_reducer, self._store = load_reducer, store
        self._load_translator, self._new_miner = load_translator, new_miner

    def remote(self) -> RemoteWorkspace | None:
        """Connect to the service at the URL, or to the folder's owner. Return None if neither."""
        if not self.url:
            return connect.connect_to_owner(self, self.reporter)
        from phrasemill.api.connection import Connection
        from phrasemill.api.remote_workspace import RemoteWorkspace

        return RemoteWorkspace(Connection(self.url), self.reporter)

    def read(self, query: Callable[[WorkspaceReader], T]) -> T:
        """Call `query` on the workspace, and again if its owner leaves before answering."""

        def from_file(database: Database) -> T:
            from phrasemill_coordinator.dispatch.reducers import Reducers
            from phrasemill_coordinator.queries import Queries

            parts = Reducers(database, self._load_reducer), self._translators, self.reporter
            if database.format == 1:
                from phrasemill_coordinator.format_1_queries import Format1Queries

                return query(Format1Queries(*parts))
            return query(Queries(*parts))

        if self.url and (remote := self.remote()):
            with closing(remote):
                return query(remote)
        return connect.read_workspace(self, query, from_file)

    def language_pair(self) -> LanguagePair:
        return LanguagePair.parse(self.read(lambda workspace: workspace.status().pair))

    def open(self, workers: WorkerPool | None = None) -> AbstractContextManager[Workspace]:
        """Open the workspace for changes: through its owner, or else as its owner."""
        remote = self.remote()
        return closing(remote) if remote else self.own(workers)

    def own(
        self, workers: WorkerPool | None = None, new: Settings | None = None
    ) -> AbstractContextManager[LocalWorkspace]:
        """Become the workspace's one writer, making it under the `new` settings if need be.

        A caller that brings workers may hold the workspace for long, so the owner then answers
        other commands' queries on its private socket.
        """
        from phrasemill_coordinator.local_workspace import open_local

        return open_local(self._place(), workers, new)

    @contextmanager
    def run(
        self, files: InputFiles, spec: ConfigSpec, workers: WorkerPool
    ) -> Iterator[OwnedWorkspace]:
        """Own the workspace, and make the files' pairs searchable under the configuration.

        A run that is refused leaves no new workspace.
        """
        notify = self.reporter.notify

        def prepare(existing: LocalWorkspace | None) -> tuple[Configuration, list[ReadyInput]]:
            """Load the configuration and validate the files, or raise if the run is refused."""
            stored = existing.settings() if existing else None
            settings = files.settings_for(stored, spec.settings, notify)
            models = existing.tokenizer_models() if existing else None
            configuration = spec.load(settings, notify, models)
            has_source = existing is not None and existing.has_chunk_source(configuration)
            configuration.require_chunk_source(is_available=has_source or any(files.trees))
            return configuration, files.validate(configuration.settings, notify, defers=True)

        keep_freed_memory()
        workers.check_server()
        is_new = not self.exists()
        if is_new and not files.all_names:
            raise UsageError("Name a file of sentence pairs: phrasemill run FILE --pair zh-en")
        with closing(workers):
            prepared = None
            if is_new:
                if workers.is_embedded:
                    workers.start()  # They load while the files are read.
                prepared = prepare(None)
                workers.start()
            with self.own(workers, prepared[0].settings if prepared else None) as workspace:
                configuration, inputs = prepared or prepare(workspace)
                try:
                    workspace.ingest(inputs, wait=True, configuration=configuration)
                except PhrasemillError:
                    if is_new:  # A large file is read only once there is a store for it.
                        workspace.discard_if_empty()
                    raise
                yield workspace

    def serve(self, spec: ConfigSpec, workers: WorkerPool, access: Access) -> None:
        """Run the workspace as a service until the user interrupts it."""
        from phrasemill_coordinator.service_startup import serve

        serve(self._place(), spec, workers, access)

    def follow(self, files: InputFiles, spec: ConfigSpec, workers: WorkerPool) -> None:
        """Send a growing file's lines to the service for ever, starting one if there is none."""
        from phrasemill_coordinator.ingest.follower import Follower

        notify = self.reporter.notify
        with ExitStack() as stack:
            check: Callable[[], None] = lambda: None  # noqa: E731
            if not (remote := self.remote()):
                from phrasemill_coordinator.service_startup import running_service

                spec = replace(spec, settings=files.add_implied(spec.settings))
                check = stack.enter_context(running_service(self._place(), spec, workers, None))
                if not (remote := self.remote()):
                    raise UnreachableError("The workspace's socket does not answer. Check TMPDIR.")
            settings = files.settings_for(remote.settings(), spec.settings, notify)
            Follower(remote, files, settings, notify).run(check)

    def restore(self, chunks: Generator[bytes]) -> int:
        """Make a workspace here from a backup, and return its number of pairs."""
        from phrasemill_coordinator.maintenance.backup import restore

        with closing(chunks):
            return restore(chunks, self.path)

    @cached_property
    def _translators(self) -> Translators:
        """They keep their examples from one of a command's queries to the next."""
        from phrasemill_coordinator.translation.translators import Translators

        return Translators(self._load_translator)

    def _place(self) -> Place:
        from phrasemill.storage.store.locations import parse_store_url
        from phrasemill_coordinator.owner import Place

        store = None if self._store is None else parse_store_url(self._store)
        return Place(
            self.path, store, self._load_reducer, self._translators, self._new_miner, self.reporter
        )
