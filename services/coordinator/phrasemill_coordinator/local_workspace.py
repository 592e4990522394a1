"""A workspace that a command owns, and whose work it does before it returns.

The queues, the readers and the kernels load only in the methods that use them, so that storing a
verdict stays quick.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from functools import partial
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

from phrasemill.api.configuration import ConfigSpec, Configuration
from phrasemill.api.export_formats import OutputSpec
from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.api.replies import RunSummary, Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.runtime.message import Message
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata, word_counts
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import filters
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.base_workspace import BaseWorkspace
from phrasemill_coordinator.catalog import configure, corpora, input_warnings, ledger
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
from phrasemill_coordinator.ingest import admission, resource_warnings
from phrasemill_coordinator.owner import Owner, own

if TYPE_CHECKING:
    from phrasemill.api.ingest.input_files import ReadyInput
    from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
    from phrasemill_coordinator.dispatch.dispatcher import RequestBuilder


_NO_OUTPUT = OutputSpec()


@contextmanager
def open_local(
    path: Path, reporter: Reporter, workers: WorkerPool | None, new_settings: Settings | None
) -> Iterator[LocalWorkspace]:
    """Own a workspace for the length of the block, as `Location.own` describes."""
    with ExitStack() as stack:
        if workers:
            workers.check_server()
        owner = stack.enter_context(own(path, new_settings, reporter.notify))
        if workers:
            stack.callback(workers.close)
            owner.listen()
        yield LocalWorkspace(owner, reporter, workers)
        owner.wait_for_readers()


class LocalWorkspace(BaseWorkspace):
    """Implements `OwnedWorkspace`. Without workers, it can do only what needs none."""

    def __init__(self, owner: Owner, reporter: Reporter, workers: WorkerPool | None) -> None:
        super().__init__(owner.database)
        self._owner, self._reporter, self._pool = owner, reporter, workers
        with self.database.transaction() as store:
            self._interrupted_specs = store.get_metadata(metadata.UNFINISHED)

    def ingest(
        self,
        inputs: Sequence[ReadyInput],
        *,
        wait: bool,
        configuration: Configuration | None = None,
    ) -> Uploaded:
        """Finish any unfinished tasks, then store the inputs and resources in one transaction.

        If these are the inputs of a run that was interrupted, they are stored already, and that run
        is only resumed. Without `wait`, no task is done: they are left in the ledger.
        """
        from phrasemill.api.ingest.input_files import preview

        configuration = configuration or Configuration(self.settings())
        specs = [spec for spec, _ in inputs]
        is_resumed = self._interrupted_specs == [list(spec) for spec in specs]
        self._interrupted_specs = None
        with self.database.transaction() as store:
            notes = configure.store_parsers(store, configuration.settings)
        self._notify(notes)
        with self.database.transaction() as store:
            wanted = [] if is_resumed else admission.choose(store, specs, self._reporter.notify)
            has_new_resources = configure.has_new_resources(store, configuration)
            if not inputs and not has_new_resources and not ledger.next_pass(store):
                ledger.plan_passes(store)  # A service may have left batches that are due.
            has_tasks = bool(ledger.next_pass(store))
        chosen = list(compress(inputs, wanted))
        if wait and has_tasks:
            self._notify(["Going on with the workspace's unfinished tasks."])
            self.process()
        if chosen or has_new_resources:
            if wait:
                self._workers.start()  # They load while the pairs are stored.
            self._store(chosen, configuration, specs)
            if wait:
                self.process()
        if wait:
            self._warn_about_resources(configuration)
        return preview(chosen)

    def forget(self, corpus: str) -> int:
        with self.database.transaction() as store:
            pairs = corpora.forget_existing(store, corpus)
            for layer in Layer:
                word_counts.read_and_save_layer(store, layer)
        return pairs

    def train(self, options: TrainingOptions) -> TrainingReport:
        with self._reporter.progress():
            self._reporter.wait("Training")
            report = super().train(options)
        self._score_again()
        return report

    def reset_filter(self, kind: FilterKind | None) -> None:
        super().reset_filter(kind)
        self._score_again()

    def configure(self, configuration: Configuration) -> None:
        with self.database.transaction() as store:
            notes = configure.store_parsers(store, configuration.settings)
            notes += configure.store_resources(store, configuration)
            notes += resource_warnings.for_cascade(store)
        self._notify(notes)

    def process(self) -> None:
        self._workers.start()
        from phrasemill_coordinator.scheduling.batch_policy import run_passes

        with self._reporter.progress():
            run_passes(self.database, self._workers, self._reporter)

    def rebuild(self, spec: ConfigSpec) -> None:
        from phrasemill_coordinator.maintenance.rebuild import copy_raw, rebuilt_settings

        keep_freed_memory()
        settings, is_swapped = rebuilt_settings(self.settings(), spec.settings)
        configuration = spec.load(settings, self._reporter.notify)
        has_source = self.has_chunk_source(configuration, is_swapped=is_swapped)
        configuration.require_chunk_source(is_available=has_source)
        self._notify(["Copying the pairs..."])
        self._owner.replace_database(settings, partial(copy_raw, self.database, configuration))
        self.database = self._owner.database
        self.process()
        self._warn_about_resources(configuration)

    def finish_run(self, output: OutputSpec = _NO_OUTPUT) -> RunSummary:
        self._workers.close()
        from phrasemill_coordinator.exports.run_output import finish_run

        with self.database.transaction() as store, self._reporter.progress():
            self._reporter.wait(f"Writing {output.path}" if output.path else "Scoring the table")
            return finish_run(store, output, self._reporter.notify)

    def has_chunk_source(self, configuration: Configuration, *, is_swapped: bool = False) -> bool:
        """Return whether the method chunks, and has stored trees or a chunker that it keeps.

        `is_swapped` says that the configuration has the workspace's two sides exchanged.
        """
        replaced = {1 - side if is_swapped else side for side in configuration.chunkers}
        is_needed = configuration.settings.extract.is_chunking
        with self.database.transaction() as store:
            return is_needed and configure.has_chunk_source(store, replaced)

    def call(self, build_request: RequestBuilder, kinds: Sequence[str]) -> Message:
        self._workers.start()
        from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
        from phrasemill_coordinator.dispatch.loop import DispatchLoop, Policy

        dispatcher = Dispatcher(self.database, self._workers.broker(), self._workers.model_cap)
        with closing(dispatcher):
            reply = dispatcher.call(build_request)
            loop = DispatchLoop(dispatcher, Policy())
            loop.run_until(reply.done, self._workers.check, self._reporter.notify)
        return reply.result()

    @property
    def _workers(self) -> WorkerPool:
        assert self._pool, "the workspace was opened without workers"
        return self._pool

    def _scoring_transaction(self) -> AbstractContextManager[Transaction]:
        return self.database.transaction()

    def _store(
        self, inputs: Sequence[ReadyInput], configuration: Configuration, specs: list[InputSpec]
    ) -> None:
        """Store inputs and resources, and plan their tasks.

        `specs` are all that the run was given, skipped or not. They are recorded so that the same
        command can resume it.
        """
        total_pairs = sum(content.pairs for _, content in inputs)
        advance = partial(self._reporter.advance, "Reading", total_pairs)
        stored = []
        with self._reporter.progress(), self.database.transaction() as store:
            for spec, content in inputs:
                number = corpora.open_input(store, spec)
                corpora.add(store, number, content.read_again(), configuration.settings, advance)
                stored.append((spec, number))
            admission.admit(store, stored)
            notes = list(input_warnings.warnings(store, stored))
            notes += configure.store_resources(store, configuration)
            ledger.plan_passes(store)
            store.set_metadata(metadata.UNFINISHED, specs)
        self._notify(notes)

    def _score_again(self) -> None:
        """Have every batch scored by the filter that is now in use."""
        with self.database.transaction() as store:
            if not filters.batches_to_rescore(store):
                return
            ledger.plan_passes(store)
        self.process()

    def _warn_about_resources(self, configuration: Configuration) -> None:
        with self.database.transaction() as store:
            self._notify(resource_warnings.for_dictionaries(store, configuration, self._workers))
            self._notify(resource_warnings.for_cascade(store) + resource_warnings.for_trees(store))

    def _notify(self, messages: Iterable[str]) -> None:
        for message in messages:
            self._reporter.notify(message)
