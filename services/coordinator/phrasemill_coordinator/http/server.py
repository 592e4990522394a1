"""The HTTP server, which serves an application on a socket from a thread."""

import selectors
import socket
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from phrasemill.errors import PhrasemillError

if TYPE_CHECKING:
    import uvicorn

_POLL_SECONDS = 0.05
# How long the requests in progress have to finish, once the server is stopped.
_GRACE_SECONDS = 3


class Server:
    """A server that loads the HTTP libraries only at its first connection. Most runs have none."""

    def __init__(self, listener: socket.socket, make_app: Callable[[], Any]) -> None:
        self._listener, self._make_app = listener, make_app
        self._stop_reader, self._stop_writer = socket.socketpair()
        self._lock = threading.Lock()
        self._server: uvicorn.Server | None = None
        self._failure: str | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def check(self) -> None:
        """Raise if the server has ended by itself."""
        if self._failure:
            raise PhrasemillError(f"The HTTP server failed: {self._failure}. Start it again.")

    def wait_until_idle(self, seconds: float) -> bool:
        """Wait until no request is in progress. Return False if the time runs out first."""
        deadline = time.monotonic() + seconds
        while self._server and self._server.server_state.tasks:
            if time.monotonic() > deadline:
                return False
            time.sleep(_POLL_SECONDS)
        return True

    def stop(self) -> None:
        with self._lock:
            self._stop_writer.close()
            if self._server:
                self._server.should_exit = True
        self._thread.join(2 * _GRACE_SECONDS)
        self._listener.close()
        self._stop_reader.close()

    def _run(self) -> None:
        try:
            self._serve()
        except BaseException as error:  # Uvicorn raises `SystemExit` too.
            self._failure = repr(error)
            self._listener.close()  # Or clients would wait for an answer that never comes.

    def _serve(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._stop_reader, selectors.EVENT_READ)
            selector.select()
        if self._stop_writer.fileno() < 0:
            return
        import uvicorn

        from phrasemill_coordinator.http.connections import Connection

        config = uvicorn.Config(
            self._make_app(),
            http=Connection,
            log_config=None,
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        with self._lock:
            if self._stop_writer.fileno() < 0:
                return
            self._server = uvicorn.Server(config)
        self._server.run([self._listener])


def listen(host: str, port: int) -> socket.socket:
    """Return a TCP socket that is listening on this host and port."""
    try:
        addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = addresses[0]
        # With the protocol named, asyncio turns off Nagle's delay, which costs 40 ms a reply.
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
    except (OSError, UnicodeError) as error:
        raise PhrasemillError(
            f"Cannot listen on {host}, port {port}: {error}. Give another --port or --host."
        ) from error
    return listener
