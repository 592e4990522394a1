"""Starts and stops a service: its workers, its workspace, its threads and its HTTP servers."""

import os
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING

from phrasemill.api.access import Access
from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.reporter import Reporter
from phrasemill.settings import resolve_settings
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.system.logs import log_event
from phrasemill.system.scratch_files import remove_leftover_folders
from phrasemill.system.threads import has_background_thread
from phrasemill_coordinator.catalog.memory_limits import record_lowered_cap
from phrasemill_coordinator.dispatch.worker_pool import WorkerPool
from phrasemill_coordinator.http.server import Server, listen
from phrasemill_coordinator.owner import Place, own

if TYPE_CHECKING:
    from phrasemill.runtime.broker import Broker

_POLL_SECONDS = 0.2
_DESCRIPTORS = 10_240  # Enough for the most connections that a server keeps, and macOS allows it.


def serve(place: Place, spec: ConfigSpec, workers: WorkerPool, access: Access) -> None:
    """Serve a workspace until a signal asks it to stop, which is then no failure."""
    try:
        with running_service(place, spec, workers, access) as check:
            while True:
                check()
                time.sleep(_POLL_SECONDS)
    except KeyboardInterrupt:
        log_event("stopped")
    if has_background_thread():  # Python would end its thread inside native code, which aborts.
        os._exit(0)


@contextmanager
def running_service(
    place: Place, spec: ConfigSpec, workers: WorkerPool, access: Access | None
) -> Iterator[Callable[[], None]]:
    """Serve a workspace, on its private socket alone if there is no `access`.

    Yields a function to call now and then, which raises if the workers, a server or a thread has
    gone. The service's own modules are slow to import, so the workers are started first, and load
    meanwhile.
    """
    configuration = None
    if not WorkspaceFolder(place.path).exists():  # Fail for a bad configuration before making it.
        configuration = spec.load(resolve_settings(None, spec.settings), _log_note)
    workers.check_server()
    remove_leftover_folders()
    _raise_descriptor_limit()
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
            settings = resolve_settings(local.settings(), spec.settings)
            configuration = spec.load(settings, _log_note, local.tokenizer_models())
        local.configure(configuration)
        broker = workers.broker()
        if not workers.is_embedded:
            _log_server_warnings(broker)
        service = Service(local, broker, workers, place.new_miner)
        stack.callback(owner.collect_garbage)
        stack.enter_context(service.running())
        stack.callback(owner.stop_listening)
        owner.listen(partial(service_app, service, None))
        checks = [owner.check_listening, service.check_threads]
        if listener:
            server = Server(listener, partial(service_app, service, access))
            stack.callback(server.stop)
            checks.append(server.check)
            host, port = listener.getsockname()[:2]
            url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
            log_event("serving", url=url, pair=str(service.settings().pair), redis=broker.address)
            log_event("page", text=f"Open {url}/ in a browser to search, review and add files.")
        stack.callback(service.stopping.set)  # Runs first, so that waiting clients are answered.
        watcher = ResourceWatcher(owner.database, configuration, workers)

        def check() -> None:
            workers.check(_log_note)
            for check_part in checks:
                check_part()
            watcher.poll()
            if workers.has_lowered_cap:
                for note in record_lowered_cap(owner.database, workers.model_cap):
                    _log_note(note)

        yield check


def _raise_descriptor_limit() -> None:
    """Raise the soft limit on open files, which is often 256 or 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < _DESCRIPTORS:
        wanted = _DESCRIPTORS if hard == resource.RLIM_INFINITY else min(_DESCRIPTORS, hard)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _log_server_warnings(broker: "Broker") -> None:
    from redis import RedisError

    from phrasemill.runtime.redis_requirements import server_warnings

    with suppress(RedisError):  # The service will report that.
        for warning in server_warnings(broker):
            log_event("warning", "warning", text=warning)


def _log_note(message: str) -> None:
    log_event("note", text=message)
