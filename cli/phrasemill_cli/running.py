"""The work of `run`, and of other commands where no service is: read, learn, write and sum up."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from phrasemill.api import configuration
from phrasemill.api.export_files import keeping_review
from phrasemill.api.ingest.input_files import Files, Surveyed
from phrasemill.api.selection import ExportFormat, Selection
from phrasemill.errors import UsageError
from phrasemill.formats.files.output import is_standard_output, write_output
from phrasemill.settings import MODEL_CAP, FilterKind, resolve_settings
from phrasemill.storage import metadata
from phrasemill.storage.database import Database
from phrasemill.storage.resources.dictionaries import Wanted
from phrasemill.system.allocator import keep_freed_memory
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.signals import was_interrupted
from phrasemill_cli.stack.embedded_stack import Stack
from phrasemill_coordinator.catalog.database_file import DatabaseFile


@dataclass(frozen=True)
class Job:
    files: Files
    workspace: Path
    given: dict[str, Any]  # Settings; None where they were left out.
    output: Path | None = None
    kind: ExportFormat = ExportFormat.MOSES
    selection: Selection = Selection()  # noqa: RUF009 (it is frozen)
    workers: int | None = None
    redis: str | None = None
    model_cap: int = MODEL_CAP
    books: NamedBooks = NamedBooks()  # noqa: RUF009 (it is a tuple)
    filter: FilterKind | None = None
    chunkers: Chunkers = Chunkers()  # noqa: RUF009


def perform(job: Job, wanted: Wanted | None = None, stack: Stack | None = None) -> None:
    """`wanted` is the job's books, if they have been read. `stack` may have been started."""
    workspace, surveyed, models = DatabaseFile(job.workspace), None, None
    has_trees = any(job.files.trees)
    keep_freed_memory()
    with ExitStack() as owned:
        with stack or Stack(job.redis, job.workers) as stack:
            # A new workspace is made only once nothing can refuse the job any more.
            settings = None
            if not workspace.exists():
                if not job.files.every:
                    raise UsageError(
                        "Name a file of sentence pairs: phrasemill run FILE --pair zh-en"
                    )
                settings = resolve_settings(None, job.files.implied(job.given))
                configuration.check(settings)
                models = job.chunkers.read(settings, notify)
                configuration.require_chunks(settings, models, None, has_trees=has_trees)
                wanted = wanted or job.books.read(notify, settings.pair)
                surveyed = job.files.survey(settings)
                stack.start()
            from phrasemill_coordinator.owner import own  # Slow, so the workers load meanwhile.

            owner = owned.enter_context(own(workspace, settings, notify))
            server = owned.enter_context(owner.listening())
            settings = owner.settings(settings._asdict() if settings else job.given)
            for note in configuration.check(settings):
                notify(note)
            models = models or job.chunkers.read(settings, notify)
            with owner.database.transaction() as store:
                configuration.require_chunks(settings, models, store, has_trees=has_trees)
            wanted = wanted or job.books.read(notify, settings.pair)
            surveyed = surveyed or job.files.survey(settings)
            for note in owner.keep_parsers(settings):
                notify(note)
            _learn(job, owner.database, surveyed, wanted, models, stack)
        from phrasemill_coordinator.ingest import resource_warnings

        with owner.database.transaction() as store:
            for warning in (
                *resource_warnings.match_warnings(store, wanted.books),
                *resource_warnings.cascade_warnings(store),
                *resource_warnings.tree_warnings(settings, store),
            ):
                notify(warning)
        _conclude(job, owner.database)
        with suppress(KeyboardInterrupt):  # The run is complete, whatever becomes of others.
            if not server.wait_until_idle(1):
                notify("Done. Waiting for an export by another command; Ctrl-C cuts it short.")
                server.wait_until_idle(float("inf"))


def _learn(
    job: Job,
    database: Database,
    surveyed: list[Surveyed],
    books: Wanted,
    models: dict[int, bytes],
    stack: Stack,
) -> None:
    from phrasemill.storage.resources import chunkers, dictionaries, filters
    from phrasemill_coordinator.catalog import corpora, input_warnings, ledger
    from phrasemill_coordinator.catalog.database_file import stored_settings
    from phrasemill_coordinator.ingest import admission

    offers = [one.offer for one in surveyed]
    with database.transaction() as store:
        is_repeat = store.get_metadata(metadata.UNFINISHED) == list(map(list, offers))
        wanted = [False] * len(offers) if is_repeat else admission.choose(store, offers, notify)
        changes, new_models = dictionaries.changes(store, books), chunkers.changes(store, models)
        if not offers and not changes and not new_models and not ledger.revisions(store):
            ledger.plan_passes(store)  # A service may have left batches that are due.
        has_tasks = bool(ledger.revisions(store))
        has_changes = changes or new_models or job.filter not in (None, filters.in_use(store).kind)
    chosen = [one for one, is_wanted in zip(surveyed, wanted, strict=True) if is_wanted]
    if not chosen and not has_changes and not has_tasks:
        return
    stack.start()

    if has_tasks:
        notify("Going on with the work that the workspace has in hand.")
        with Display() as display:
            drain(database, stack, job.model_cap, display)
    if chosen or has_changes:
        total, stored = sum(one.pairs for one in chosen), []
        with Display() as display:
            with database.transaction() as store:
                settings = stored_settings(store)
                for offer, read, _ in chosen:
                    number = corpora.open_input(store, *offer[:3])
                    corpora.add(store, number, read(), settings, display.counter("Reading", total))
                    stored.append((offer, number))
                admission.admit(store, stored)
                notes = list(input_warnings.warnings(store, stored))
                notes += dictionaries.change(store, changes) + filters.choose(store, job.filter)
                notes += chunkers.change(store, new_models)
                ledger.plan_passes(store)
                store.set_metadata(metadata.UNFINISHED, offers)
            for note in notes:
                notify(note)
            drain(database, stack, job.model_cap, display)


def drain(database: Database, stack: Stack, model_cap: int, display: Display) -> None:
    """Work through the ledger, on a stack that has been started."""
    from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
    from phrasemill_coordinator.scheduling import batch_policy

    def watch(progress: batch_policy.Progress) -> None:
        import phrasemill.numeric.kernel_cache  # noqa: F401 (slow, so once the workers have jobs)

        if was_interrupted():
            raise KeyboardInterrupt
        stack.check(notify)
        display.wave(progress)

    courier = Dispatcher(database, stack.broker(), model_cap)
    batch_policy.drain(database, courier, stack.capacity, batch_policy.Audience(watch, notify))


def _conclude(job: Job, database: Database) -> None:
    from phrasemill_cli.display.run_summary import summary
    from phrasemill_coordinator.exports.entry_tally import Tally
    from phrasemill_coordinator.exports.export import count, export

    tally = Tally()
    lines: list[str] = []

    def sum_up() -> None:
        store.set_metadata(metadata.PHRASES, tally.kept + tally.hidden)
        store.set_metadata(metadata.UNFINISHED, None)
        lines.extend(summary(store, tally, job.workspace, job.output))

    def table() -> Iterator[bytes]:
        yield from export(store, job.kind, job.selection, tally)
        sum_up()  # While the disk takes the table's end.

    with database.transaction() as store:
        keeping = keeping_review(job.output, job.kind, partial(export, store), notify)
        with keeping, Display() as display:
            display.wait(f"Writing {job.output}" if job.output else "Scoring the table")
            if job.output:
                write_output(job.output, table())
            else:
                count(store, job.selection, tally)
                sum_up()
    table_is_shown = job.output and is_standard_output(job.output)
    print("\n".join(lines), file=sys.stderr if table_is_shown else sys.stdout, flush=True)
