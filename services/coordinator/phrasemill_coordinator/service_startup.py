"""Starts and stops a service: its workers, its workspace, its threads and its HTTP servers."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial

from phrasemill.api.access import Access
from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.reporter import Reporter
from phrasemill.settings import resolve_settings
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.system.logs import log_event
from phrasemill_coordinator.catalog.memory_limits import record_lowered_cap
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
from phrasemill_coordinator.http.server import Server, listen
from phrasemill_coordinator.owner import Place, own

_POLL_SECONDS = 0.2


def serve(place: Place, spec: ConfigSpec, workers: WorkerPool, access: Access) -> None:
    """Serve a workspace until a signal asks it to stop, which is then no failure."""
    try:
        with running_service(place, spec, workers, access) as check:
            while True:
                check()
                time.sleep(_POLL_SECONDS)
    except KeyboardInterrupt:
        log_event("stopped")
    from phrasemill_coordinator.browsing.background_cache import is_any_refreshing

    if is_any_refreshing():  # Python would end its thread inside native code, which aborts.
        os._exit(0)


@contextmanager
def running_service(
    place: Place, spec: ConfigSpec, workers: WorkerPool, access: Access | None
) -> Iterator[Callable[[], None]]:
    """Serve a workspace, on its private socket alone if there is no `access`.

    Yields a function to call now and then, which raises if the workers have gone. The service's own
    modules are slow to import, so the workers are started first, and load meanwhile.
    """
    configuration = None
    if not WorkspaceFolder(place.path).exists():  # Fail for a bad configuration before making it.
        configuration = spec.load(resolve_settings(None, spec.settings), _log_note)
    workers.check_server()
    with closing(workers), ExitStack() as stack:
        listener = access and stack.enter_context(closing(listen(access.host, access.port)))
        workers.start()
        from phrasemill_coordinator.http.app import service_app
        from phrasemill_coordinator.ingest.resource_warnings import ResourceWatcher
        from phrasemill_coordinator.local_workspace import LocalWorkspace
        from phrasemill_coordinator.service import Service

        new_settings = configuration.settings if configuration else None
        owner = stack.enter_context(own(place._replace(reporter=Reporter(_log_note)), new_settings))
        local = LocalWorkspace(owner, Reporter(_log_note), workers)
        if not configuration:
            configuration = spec.load(resolve_settings(local.settings(), spec.settings), _log_note)
        local.configure(configuration)
        broker = workers.broker()
        service = Service(owner.reducers, broker, workers.model_cap, workers.reducers)
        stack.callback(owner.collect_garbage)
        stack.enter_context(service.running())
        stack.callback(owner.stop_listening)
        owner.listen(partial(service_app, service, None))
        if listener:
            stack.callback(Server(listener, partial(service_app, service, access)).stop)
            host, port = listener.getsockname()[:2]
            url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
            log_event("serving", url=url, pair=str(service.settings().pair), redis=broker.address)
            log_event("page", text=f"Open {url}/ in a browser to search, review and add files.")
        stack.callback(service.stopping.set)  # Runs first, so that waiting clients are answered.
        watcher = ResourceWatcher(owner.database, configuration, workers)

        def check() -> None:
            workers.check(_log_note)
            watcher.poll()
            if workers.has_lowered_cap:
                for note in record_lowered_cap(owner.database, workers.model_cap):
                    _log_note(note)

        yield check


def _log_note(message: str) -> None:
    log_event("note", text=message)
