"""Serves an application on a socket, from a thread."""

import select
import socket
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from phrasemill.errors import PhrasemillError

if TYPE_CHECKING:
    import uvicorn

_POLL_SECONDS = 0.05
# For the requests in hand, once the server has been told to stop.
_GRACE_SECONDS = 3


class Server:
    """Loads the HTTP libraries only when someone connects, which in most runs nobody does."""

    def __init__(self, listener: socket.socket, make_app: Callable[[], Any]) -> None:
        self._listener, self._make_app = listener, make_app
        self._stopping, self._stop = socket.socketpair()
        self._lock = threading.Lock()
        self._server: uvicorn.Server | None = None
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def wait_until_idle(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while self._server and self._server.server_state.tasks:
            if time.monotonic() > deadline:
                return False
            time.sleep(_POLL_SECONDS)
        return True

    def stop(self) -> None:
        with self._lock:
            self._stop.close()
            if self._server:
                self._server.should_exit = True
        self._thread.join(2 * _GRACE_SECONDS)
        self._listener.close()
        self._stopping.close()

    def _serve(self) -> None:
        if self._stopping in select.select([self._listener, self._stopping], [], [])[0]:
            return
        import uvicorn

        config = uvicorn.Config(
            self._make_app(),
            log_config=None,
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        with self._lock:
            if self._stop.fileno() < 0:
                return
            self._server = uvicorn.Server(config)
        self._server.run([self._listener])


def listen(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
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
