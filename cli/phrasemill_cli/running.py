"""The work of `run`, and of other commands where no service is: read, learn, write and sum up."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from phrasemill.allocator import keep_freed_memory
from phrasemill.errors import UsageError
from phrasemill.formats.output import is_standard_output, write_output
from phrasemill.formats.reviews import keeping_review
from phrasemill.selection import ExportFormat, Selection
from phrasemill.settings import MODEL_CAP, FilterKind, settle
from phrasemill_cli import prerequisites
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.offering import Files, Surveyed
from phrasemill_cli.progress import Display
from phrasemill_cli.signals import was_interrupted
from phrasemill_cli.stack.handle import Stack
from phrasemill_cli.terminal import tell
from phrasemill_coordinator.store import facts
from phrasemill_coordinator.store.database import Database
from phrasemill_coordinator.store.wordbooks import Wanted
from phrasemill_coordinator.store.workspace import Workspace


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
    workspace, surveyed, models = Workspace(job.workspace), None, None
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
                settings = settle(None, job.files.implied(job.given))
                prerequisites.check(settings)
                models = job.chunkers.read(settings, tell)
                prerequisites.require_chunks(settings, models, None, has_trees=has_trees)
                wanted = wanted or job.books.read(tell, settings.pair)
                surveyed = job.files.survey(settings)
                stack.start()
            from phrasemill_coordinator.owner import own  # Slow, so the workers load meanwhile.

            owner = owned.enter_context(own(workspace, settings, tell))
            server = owned.enter_context(owner.listening())
            settings = owner.settings(settings._asdict() if settings else job.given)
            for note in prerequisites.check(settings):
                tell(note)
            models = models or job.chunkers.read(settings, tell)
            with owner.database.transaction() as store:
                prerequisites.require_chunks(settings, models, store, has_trees=has_trees)
            wanted = wanted or job.books.read(tell, settings.pair)
            surveyed = surveyed or job.files.survey(settings)
            for note in owner.keep_parsers(settings):
                tell(note)
            _learn(job, owner.database, surveyed, wanted, models, stack)
        from phrasemill_cli import cautions

        with owner.database.transaction() as store:
            for warning in (
                *cautions.match_warnings(store, wanted.books),
                *cautions.cascade_warnings(store),
                *cautions.tree_warnings(settings, store),
            ):
                tell(warning)
        _conclude(job, owner.database)
        with suppress(KeyboardInterrupt):  # The run is complete, whatever becomes of others.
            if not server.wait_until_idle(1):
                tell("Done. Waiting for an export by another command; Ctrl-C cuts it short.")
                server.wait_until_idle(float("inf"))


def _learn(
    job: Job,
    database: Database,
    surveyed: list[Surveyed],
    books: Wanted,
    models: dict[int, bytes],
    stack: Stack,
) -> None:
    from phrasemill_coordinator import intake
    from phrasemill_coordinator.store import (
        chunkers,
        corpora,
        filters,
        ledger,
        second_looks,
        wordbooks,
    )
    from phrasemill_coordinator.store.workspace import stored_settings

    offers = [one.offer for one in surveyed]
    with database.transaction() as store:
        is_repeat = store.fact(facts.UNFINISHED) == list(map(list, offers))
        wanted = [False] * len(offers) if is_repeat else intake.choose(store, offers, tell)
        changes, new_models = wordbooks.changes(store, books), chunkers.changes(store, models)
        if not offers and not changes and not new_models and not ledger.waves(store):
            ledger.plan_waves(store)  # A service may have left batches that are due.
        has_tasks = bool(ledger.waves(store))
        has_changes = changes or new_models or job.filter not in (None, filters.in_use(store).kind)
    chosen = [one for one, is_wanted in zip(surveyed, wanted, strict=True) if is_wanted]
    if not chosen and not has_changes and not has_tasks:
        return
    stack.start()

    if has_tasks:
        tell("Going on with the work that the workspace has in hand.")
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
                intake.admit(store, stored)
                notes = list(second_looks.warnings(store, stored))
                notes += wordbooks.change(store, changes) + filters.choose(store, job.filter)
                notes += chunkers.change(store, new_models)
                ledger.plan_waves(store)
                store.set_fact(facts.UNFINISHED, offers)
            for note in notes:
                tell(note)
            drain(database, stack, job.model_cap, display)


def drain(database: Database, stack: Stack, model_cap: int, display: Display) -> None:
    """Work through the ledger, on a stack that has been started."""
    from phrasemill_coordinator import waves
    from phrasemill_coordinator.delivery.courier import Courier

    def watch(progress: waves.Progress) -> None:
        import phrasemill.compiling.dispatch  # noqa: F401 (slow, so once the workers have jobs)

        if was_interrupted():
            raise KeyboardInterrupt
        stack.check(tell)
        display.wave(progress)

    courier = Courier(database, stack.broker(), model_cap)
    waves.drain(database, courier, stack.capacity, waves.Audience(watch, tell))


def _conclude(job: Job, database: Database) -> None:
    from phrasemill_cli.summary import summary
    from phrasemill_coordinator.table.export import count, export
    from phrasemill_coordinator.table.tally import Tally

    tally = Tally()
    lines: list[str] = []

    def sum_up() -> None:
        store.set_fact(facts.PHRASES, tally.kept + tally.hidden)
        store.set_fact(facts.UNFINISHED, None)
        lines.extend(summary(store, tally, job.workspace, job.output))

    def table() -> Iterator[bytes]:
        yield from export(store, job.kind, job.selection, tally)
        sum_up()  # While the disk takes the table's end.

    with database.transaction() as store:
        keeping = keeping_review(job.output, job.kind, partial(export, store), tell)
        with keeping, Display() as display:
            display.wait(f"Writing {job.output}" if job.output else "Scoring the table")
            if job.output:
                write_output(job.output, table())
            else:
                count(store, job.selection, tally)
                sum_up()
    table_is_shown = job.output and is_standard_output(job.output)
    print("\n".join(lines), file=sys.stderr if table_is_shown else sys.stdout, flush=True)
