"""What `run` does: read, learn, write and sum up."""

import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phrasemill.errors import UsageError
from phrasemill.formats.inputs import corpus_name, open_inputs, survey
from phrasemill.formats.output import is_standard_output, write_output
from phrasemill.formats.pairs import ReadOptions
from phrasemill.languages import base_language
from phrasemill.selection import ExportFormat, Selection
from phrasemill.settings import Settings, settle
from phrasemill.text.tokenizer import UNSEGMENTED
from phrasemill_cli.progress import Display
from phrasemill_cli.signals import was_interrupted
from phrasemill_cli.stack.handle import Stack
from phrasemill_cli.terminal import tell
from phrasemill_coordinator import intake
from phrasemill_coordinator.intake import Mode, Offer
from phrasemill_coordinator.owner import own
from phrasemill_coordinator.store.database import Database
from phrasemill_coordinator.store.workspace import Workspace, stored_settings


@dataclass(frozen=True)
class Job:
    files: list[str]
    workspace: Workspace
    given: dict[str, Any]  # Settings; None where they were left out.
    aligned: bool
    encoding: str | None
    columns: tuple[int, int] | None
    corpus: str | None
    mode: Mode
    output: Path | None
    kind: ExportFormat
    selection: Selection
    workers: int | None
    redis: str | None
    model_cap: int


def perform(job: Job) -> None:
    with ExitStack() as owned:
        # A new workspace is made only once everything that could refuse the job has had its say.
        database = None
        if job.workspace.exists():
            database = owned.enter_context(own(job.workspace, None, tell))
        elif not job.files:
            raise UsageError("Name a file of sentence pairs: phrasemill run FILE --pair zh-en")
        settings = _settled(database, job.given)
        offers = _offers(job, settings)
        with Stack(job.redis, job.workers) as stack:
            if database is None:
                stack.start()
                database = owned.enter_context(own(job.workspace, settings, tell))
                _settled(database, settings._asdict())  # Another run may have made it meanwhile.
            _learn(job, database, offers, stack)
        _conclude(job, database)


def _settled(database: Database | None, given: dict[str, Any]) -> Settings:
    if database is None:
        return settle(None, given)
    with database.transaction() as store:
        return settle(stored_settings(store), given)


def _offers(job: Job, settings: Settings) -> list[Offer]:
    reading = ReadOptions(
        settings.pair,
        settings.tokenized,
        job.aligned,
        job.encoding,
        job.columns,
        settings.max_tokens,
    )
    offers = []
    for source in open_inputs(job.files, reading):
        for note in source.notes:
            tell(f"{source.name}: {note}.")
        mode = Mode.APPEND if source.name == "-" and job.mode is Mode.NEW else job.mode
        offers.append(Offer(source, survey(source), job.corpus or corpus_name(source), mode))
    for language in settings.pair:
        if offers and not settings.tokenized and base_language(language) in UNSEGMENTED:
            tell(
                f"There is no word segmenter for {language}, so it is cut into characters. "
                "For better phrases, segment it yourself and add --tokenized."
            )
    return offers


def _learn(job: Job, database: Database, offers: list[Offer], stack: Stack) -> None:
    from phrasemill_coordinator.dispatch import Dispatcher, Progress
    from phrasemill_coordinator.store import ledger

    with database.transaction() as store:
        admitted = intake.admit(store, offers, tell)
        resuming = bool(ledger.waves(store))
    if not admitted and not resuming:
        return
    stack.start()
    with Display() as display:

        def watch(progress: Progress) -> None:
            if was_interrupted():
                raise KeyboardInterrupt
            stack.check(tell)
            display.wave(progress)

        def drain() -> None:
            Dispatcher(database, stack.broker(), stack.capacity, job.model_cap).drain(watch)

        if resuming:
            tell("Going on with the run that was interrupted.")
            drain()
        if admitted:
            total = sum(offer.survey.pairs for offer in admitted)
            with database.transaction() as store:
                intake.take(store, offers, admitted, lambda n: display.advance("Reading", n, total))
            drain()


def _conclude(job: Job, database: Database) -> None:
    from phrasemill_cli.summary import summary
    from phrasemill_coordinator.table.export import count, export
    from phrasemill_coordinator.table.tally import Tally

    tally = Tally()
    with database.transaction() as store:
        with Display() as display:
            display.wait(f"Writing {job.output}" if job.output else "Scoring the table")
            if job.output:
                write_output(job.output, export(store, job.kind, job.selection, tally))
            else:
                count(store, job.selection, tally)
        store.set_fact("phrases", tally.kept + tally.hidden)
        lines = summary(store, tally, job.workspace.folder, job.output)
        intake.finish(store)
    table_is_shown = job.output and is_standard_output(job.output)
    print("\n".join(lines), file=sys.stderr if table_is_shown else sys.stdout)
