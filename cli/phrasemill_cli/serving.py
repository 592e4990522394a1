"""What `serve` and `coordinator` do: hold a workspace open as a live service."""

import os
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from phrasemill.api import configuration
from phrasemill.api.access import Access
from phrasemill.settings import MODEL_CAP, FilterKind, resolve_settings
from phrasemill.storage.resources import chunkers, dictionaries, filters
from phrasemill.system.logs import log_event
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.signals import was_interrupted
from phrasemill_cli.stack.embedded_stack import Stack
from phrasemill_coordinator.catalog.database_file import DatabaseFile
from phrasemill_coordinator.ingest import resource_warnings

_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Plan:
    workspace: Path
    given: dict[str, Any]  # Settings; None where they were left out.
    access: Access | None  # With none, it listens on its private socket alone.
    redis: str | None = None
    workers: int | None = None
    starts_workers: bool = True
    model_cap: int = MODEL_CAP
    books: NamedBooks = NamedBooks()  # noqa: RUF009 (it is a tuple)
    filter: FilterKind | None = None
    chunkers: Chunkers = Chunkers()  # noqa: RUF009


def serve(plan: Plan) -> None:
    """Until a signal asks it to stop, which is then no failure."""
    try:
        with live(plan) as check:
            while not was_interrupted():
                check()
                time.sleep(_POLL_SECONDS)
    except KeyboardInterrupt:
        log_event("stopped")
    from phrasemill_coordinator.browsing.background_cache import is_any_being_made

    if is_any_being_made():  # Python would end its thread inside native code, which aborts.
        os._exit(0)


@contextmanager
def live(plan: Plan) -> Iterator[Callable[[], None]]:
    """Gives a function to call now and then, which raises if the workers have gone."""
    from phrasemill_coordinator.http.server import Server, listen

    workspace = DatabaseFile(plan.workspace)
    settings = None if workspace.exists() else resolve_settings(None, plan.given)
    models = plan.chunkers.read(settings, _note) if settings else None
    if settings:
        configuration.check(settings)
    wanted = settings and plan.books.read(_note, settings.pair)
    _allow_many_files()
    with ExitStack() as held:
        stack = held.enter_context(Stack(plan.redis, plan.workers))
        listener = plan.access and held.enter_context(
            closing(listen(plan.access.host, plan.access.port))
        )
        if plan.starts_workers:
            stack.start()
        from phrasemill_coordinator.http.app import service_app  # Slow: the workers load meanwhile.
        from phrasemill_coordinator.owner import own
        from phrasemill_coordinator.service import Service

        owner = held.enter_context(own(workspace, settings, _note))
        settings = owner.settings(settings._asdict() if settings else plan.given)
        wanted = wanted or plan.books.read(_note, settings.pair)
        notes, broker = configuration.check(settings), stack.broker()
        models = models or plan.chunkers.read(settings, _note)
        notes += owner.keep_parsers(settings)
        with owner.database.transaction() as store:
            notes += chunkers.change(store, chunkers.changes(store, models))
            notes += dictionaries.change(store, dictionaries.changes(store, wanted))
            notes += filters.choose(store, plan.filter) + resource_warnings.cascade_warnings(store)
        for note in notes:
            _note(note)
        service = Service(owner.database, broker, plan.model_cap)
        held.enter_context(service.running())
        held.enter_context(owner.listening(partial(service_app, service, None)))
        if listener:
            held.callback(Server(listener, partial(service_app, service, plan.access)).stop)
            host, port = listener.getsockname()[:2]
            url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
            log_event("serving", url=url, pair=str(settings.pair), redis=broker.address)
            log_event("page", text=f"Open {url}/ in a browser to search, review and add files.")
        held.callback(service.stopping.set)  # First, so that those who wait get their answers.
        untried, watch = dict(wanted.books), resource_warnings.TreeWatch(settings, owner.database)

        def check() -> None:
            if plan.starts_workers:
                stack.check(_note)
            for warning in watch.warnings():
                log_event("trees", "warning", text=warning)
            if untried:
                for warning in resource_warnings.warnings_when_ready(owner.database, untried):
                    log_event("dictionary", "warning", text=warning)

        yield check


def _note(message: str) -> None:
    log_event("note", text=message)


def _allow_many_files() -> None:
    """The index holds a file open for every few batches."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):  # macOS calls its limit infinite, and refuses that.
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
