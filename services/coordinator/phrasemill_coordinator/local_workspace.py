"""A workspace that a command owns, and whose work it does before it returns.

The queues, the readers and the kernels load only in the methods that use them, so that storing a
verdict stays quick.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from itertools import compress
from typing import TYPE_CHECKING

from phrasemill.api.configuration import ConfigSpec, Configuration
from phrasemill.api.export_formats import OutputSpec
from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.api.replies import RunSummary, Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.errors import PhrasemillError, StorageError
from phrasemill.runtime.message import Message
from phrasemill.runtime.worker_kinds import MINER
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import tokenizer_models
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.system.scratch_files import scratch_file
from phrasemill.text.custom.models import TokenizerModels
from phrasemill_coordinator.base_workspace import BaseWorkspace
from phrasemill_coordinator.catalog import configure, ledger
from phrasemill_coordinator.catalog.inputs import corpora
from phrasemill_coordinator.catalog.store_claim import claim_store
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
from phrasemill_coordinator.ingest import admission, resource_warnings
from phrasemill_coordinator.owner import Owner, Place, own

if TYPE_CHECKING:
    from phrasemill.api.ingest.input_files import ReadyInput
    from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
    from phrasemill_coordinator.dispatch.dispatcher import RequestBuilder
    from phrasemill_coordinator.dispatch.queued_reducers import CommandReducers
    from phrasemill_coordinator.ingest.large_inputs import WrittenInput


_NO_OUTPUT = OutputSpec()
# `forget` looks up this many occurrences to keep the number of entries. Past it, it counts anew.
_MAX_LOOKED_UP = 200_000


@contextmanager
def open_local(
    place: Place, workers: WorkerPool | None, new_settings: Settings | None
) -> Iterator[LocalWorkspace]:
    """Own a workspace for the length of the block, as `Location.own` describes."""
    with ExitStack() as stack:
        if workers:
            workers.check_server()
        owner = stack.enter_context(own(place, new_settings))
        if workers:
            stack.callback(workers.close)
            owner.listen()
        yield LocalWorkspace(owner, place.reporter, workers)
        if workers:
            workers.close()
            owner.wait_for_readers()
            owner.collect_garbage()


class LocalWorkspace(BaseWorkspace):
    """Implements `OwnedWorkspace`. Without workers, it can do only what needs none."""

    def __init__(self, owner: Owner, reporter: Reporter, workers: WorkerPool | None) -> None:
        super().__init__(owner.reducers, owner.translators, reporter)
        self._owner, self._pool = owner, workers
        with self.database.transaction() as catalog:
            self._interrupted_specs = catalog.get_metadata(metadata.UNFINISHED)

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
        with self.database.transaction() as catalog:
            notes = configure.store_settings(catalog, configuration.settings)
        self._notify(notes)
        with ExitStack() as stack:
            written = self._read_large(inputs, configuration.settings, stack)
            inputs = [(spec._replace(digest=content.digest), content) for spec, content in inputs]
            specs = [spec for spec, _ in inputs]
            is_resumed = self._interrupted_specs == [list(spec) for spec in specs]
            self._interrupted_specs = None
            with self.database.transaction() as catalog:
                wanted = (
                    [] if is_resumed else admission.choose(catalog, specs, self._reporter.notify)
                )
                has_new_resources = configure.has_new_resources(catalog, configuration)
                if not inputs and not has_new_resources and not ledger.has_tasks(catalog):
                    ledger.plan_passes(catalog)  # A service may have left batches that are due.
                has_tasks = ledger.has_tasks(catalog)
            chosen = list(compress(inputs, wanted))
            if wait and has_tasks:
                self._notify(["Going on with the workspace's unfinished tasks."])
                self.process()
            chosen = self._align_documents(chosen, configuration)
            if is_changed := bool(chosen or has_new_resources):
                if wait:
                    self._workers.start()  # They load while the pairs are stored.
                self._store(chosen, list(compress(written, wanted)), configuration, specs)
        if wait:
            if is_changed:
                self.process()
            else:
                self._tidy()
            self._warn_about_resources(configuration)
        return preview(chosen)

    def discard_if_empty(self) -> None:
        """Have the workspace deleted as the command ends, if it has never had an input."""
        with self.database.transaction() as catalog:
            self._owner.is_discarded = not catalog.counter("inputs")
        if self._owner.is_discarded:
            self._owner.collect_garbage()

    def forget(self, corpus: str) -> int:
        with self.database.transaction() as catalog:
            pairs = corpora.forget_existing(catalog, corpus, _MAX_LOOKED_UP)
        self._owner.collect_garbage()  # First, since what follows needs room, and may fail.
        try:
            self._tidy()
        except PhrasemillError as error:
            raise type(error)(
                f"Corpus {corpus!r} is forgotten, but some of its data is still on disk. {error}"
            ) from error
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
        with self.database.transaction() as catalog:
            notes = configure.store_settings(catalog, configuration.settings)
            notes += configure.store_resources(catalog, configuration)
            notes += resource_warnings.for_cascade(catalog)
        self._notify(notes)

    def process(self) -> None:
        self._workers.start()
        from phrasemill_coordinator.maintenance.garbage import GarbageCollector
        from phrasemill_coordinator.scheduling.batch_policy import run_passes

        with self._reporter.progress(), self._dispatching() as reducers:
            run_passes(reducers, self._workers, self._reporter)
            with suppress(StorageError):  # The owner tries again as it ends.
                GarbageCollector(reducers).collect()

    def rebuild(self, spec: ConfigSpec) -> None:
        from phrasemill_coordinator.maintenance.rebuild import rebuilt_settings, start_again

        keep_freed_memory()
        settings, is_swapped = rebuilt_settings(self.settings(), spec.settings)
        stored = self.tokenizer_models().swapped() if is_swapped else self.tokenizer_models()
        configuration = spec.load(settings, self._reporter.notify, stored)
        self._notify(stored.describe_changes(configuration.models))
        has_source = self.has_chunk_source(configuration, is_swapped=is_swapped)
        configuration.require_chunk_source(is_available=has_source)
        self._notify(["Copying the pairs..."])
        claim_store(self.database)
        start_again(self.database, configuration)
        self.process()
        self._warn_about_resources(configuration)

    def finish_run(self, output: OutputSpec = _NO_OUTPUT) -> RunSummary:
        from phrasemill_coordinator.exports.run_output import end_run, write_output

        self._workers.keep_only_reducers()
        with self._reporter.progress(), self._reducing() as reducers:
            self._reporter.wait(f"Writing {output.path}" if output.path else "Scoring the table")
            tally = write_output(reducers, output, self._reporter.notify)
        self._workers.close()
        with self.database.write_transaction() as catalog:
            return end_run(catalog, output, tally)

    def tokenizer_models(self) -> TokenizerModels:
        with self.database.transaction() as catalog:
            return tokenizer_models.read(catalog)

    def has_chunk_source(self, configuration: Configuration, *, is_swapped: bool = False) -> bool:
        """Return whether the method chunks, and has stored trees or a chunker that it keeps.

        `is_swapped` says that the configuration has the workspace's two sides exchanged.
        """
        replaced = {1 - side if is_swapped else side for side in configuration.chunkers}
        is_needed = configuration.settings.extract.is_chunking
        with self.database.transaction() as catalog:
            return is_needed and configure.has_chunk_source(catalog, replaced)

    def call(self, build_request: RequestBuilder, kinds: Sequence[str]) -> Message:
        from phrasemill_coordinator.dispatch.loop import QUIET_SECONDS

        with self._dispatching(QUIET_SECONDS) as reducers:
            reply = reducers.loop.dispatcher.call(build_request)
            while not reply.done():
                reducers.loop.do_round()
        return reply.result()

    @property
    def _workers(self) -> WorkerPool:
        assert self._pool, "the workspace was opened without workers"
        return self._pool

    def _input_transaction(self) -> AbstractContextManager[Transaction]:
        return self.database.write_transaction()

    def _scoring_transaction(self) -> AbstractContextManager[Transaction]:
        return self.database.transaction()

    @contextmanager
    def _dispatching(self, outage_seconds: int | None = None) -> Iterator[CommandReducers]:
        """Start the workers, and open the queues for the length of the block."""
        (workers := self._workers).start()
        from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
        from phrasemill_coordinator.dispatch.loop import OUTAGE_SECONDS, CommandLoop
        from phrasemill_coordinator.dispatch.queued_reducers import CommandReducers

        with closing(Dispatcher(self.database, workers.broker(), workers.model_cap)) as dispatcher:
            notify = self._reporter.notify
            loop = CommandLoop(dispatcher, workers.check, notify, outage_seconds or OUTAGE_SECONDS)
            loop.do_round(receive=False)  # To learn which workers there are.
            yield CommandReducers(self.reducers, loop, workers.reducers)

    @contextmanager
    def _reducing(self) -> Iterator[Reducers]:
        """Yield the reducers on the queue if the workers are running, or else this process's."""
        if not self._pool or not self._pool.is_running:
            yield self.reducers
            return
        with self._dispatching() as reducers:
            yield reducers

    def _read_large(
        self, inputs: Sequence[ReadyInput], settings: Settings, stack: ExitStack
    ) -> list[WrittenInput | None]:
        """Have reducers read the inputs that are still unread. `stack` keeps what they write."""
        if not any(content.unread for _, content in inputs):
            return [None] * len(inputs)
        from phrasemill_coordinator.ingest.large_inputs import LargeInputReader

        writer = stack.enter_context(self.database.file_writer())
        with self._reporter.progress(), self._dispatching() as reducers:
            self._reporter.wait("Reading")
            return [
                LargeInputReader(content, settings, reducers, writer).read(
                    stack.enter_context(scratch_file(self.database.folder)), self._reporter
                )
                if content.unread
                else None
                for _, content in inputs
            ]

    def _align_documents(
        self, inputs: list[ReadyInput], configuration: Configuration
    ) -> list[ReadyInput]:
        """Have miners find the pairs of any documents, with the model as it was before them."""
        from phrasemill.api.ingest.input_files import has_documents, with_documents_aligned

        if not has_documents(inputs):
            return inputs
        from phrasemill_coordinator.dispatch.optional_workers import OptionalWorkers
        from phrasemill_coordinator.ingest.miners import Miners

        with self._reporter.progress(), self._dispatching() as reducers:
            workers = OptionalWorkers.for_command(MINER, reducers.loop, self._workers.miners)
            miners = Miners(self.database, self._owner.new_miner, workers)
            with miners.pinned(self._reporter, configuration) as align_groups:
                return with_documents_aligned(inputs, align_groups, self._reporter.notify)

    def _store(
        self,
        inputs: Sequence[ReadyInput],
        written: Sequence[WrittenInput | None],
        configuration: Configuration,
        specs: list[InputSpec],
    ) -> None:
        """Store inputs and resources, and warn of any input that looks wrong."""
        from phrasemill_coordinator.ingest import input_warnings
        from phrasemill_coordinator.ingest.command_inputs import store_inputs

        stored, notes = store_inputs(
            self.database, inputs, written, configuration, specs, self._reporter
        )
        if stored:
            with self._reducing() as reducers:
                self._notify(input_warnings.warnings(reducers, stored))
        self._notify(notes)

    def _tidy(self) -> None:
        """Finish what forgetting, or a service, has left to be merged, counted or rewritten."""
        from phrasemill_coordinator.scheduling.compaction import AFTER_A_COMMAND, Compactor

        with self.database.transaction() as catalog:
            has_forgotten_pairs = corpora.has_forgotten_pairs(catalog)
        if has_forgotten_pairs:
            self._notify(["Aligning again the pairs that shared a batch with forgotten ones."])
            self.process()
            return
        with closing(Compactor(self.reducers, None)) as compactor:
            compactor.reach(AFTER_A_COMMAND)

    def _score_again(self) -> None:
        """Have every batch scored by the filter that is now in use."""
        with self.database.transaction() as catalog:
            if not ledger.needs_rescoring(catalog):
                return
            ledger.plan_passes(catalog)
        self.process()

    def _warn_about_resources(self, configuration: Configuration) -> None:
        with self.database.transaction() as catalog:
            self._notify(resource_warnings.for_dictionaries(catalog, configuration, self._workers))
            self._notify(
                resource_warnings.for_cascade(catalog) + resource_warnings.for_trees(catalog)
            )

    def _notify(self, messages: Iterable[str]) -> None:
        for message in messages:
            self._reporter.notify(message)
