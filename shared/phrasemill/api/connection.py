"""Sends requests to a coordinator, with retries, and raises its refusals as exceptions."""

import os
import ssl
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import count
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, TypeAdapter, ValidationError

from phrasemill.api.access import is_loopback, read_token
from phrasemill.errors import ERRORS_BY_STATUS, PhrasemillError, UnreachableError, UsageError

T = TypeVar("T")

TIMEOUT_SECONDS = 120.0
RETRIES = 5
# Each pause is twice the last, so five retries span the few seconds of a restart.
FIRST_PAUSE, MAX_PAUSE = 0.25, 8.0

_JSON_HEADERS = {"Content-Type": "application/json"}
_TRANSIENT_STATUSES = {502, 503, 504}


class Connection:
    """An HTTP connection to a service's URL, or to the private socket of a workspace's owner.

    `find_socket` returns that socket's path, and is called again for each new connection. Plain
    HTTP to loopback ignores the environment's proxy, which is no way to reach oneself.
    """

    def __init__(
        self,
        url: str = "http://localhost",
        *,
        find_socket: Callable[[], str] | None = None,
        token: str | None = None,
        timeout: float = TIMEOUT_SECONDS,
        retries: int = RETRIES,
    ) -> None:
        base = _parse_url(url)
        owner = "the process that has the workspace open"
        self._name = owner if find_socket else base.netloc.decode()
        self._retries = retries
        token = None if find_socket else read_token(token)
        # Loading the authorities' certificates takes longer than a look-up, so a connection that
        # will never use TLS gets a context that trusts nobody.
        verify = True if base.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

        def new_client() -> httpx.Client:
            transport = None
            if find_socket:  # An owner that has stopped names no socket, and httpx would use TCP.
                transport = httpx.HTTPTransport(uds=find_socket() or os.devnull, verify=verify)
            return httpx.Client(
                base_url=base,
                headers={"Authorization": f"Bearer {token}"} if token else {},
                transport=transport,
                verify=verify,
                timeout=timeout,
                trust_env=base.scheme == "https" or not is_loopback(base.host),
            )

        self._new_client = new_client
        self._http = self._new_client()

    def reconnect(self) -> None:
        """Connect afresh. An owner's private socket moves when it is restarted."""
        self._http.close()
        self._http = self._new_client()

    def call(self, reply: type[T], method: str, route: str, body: Any = None, **options: Any) -> T:
        """Send a request, and parse its JSON answer as a `reply`. The options are `stream`'s.

        Every route can be asked twice without harm, if a post has a `key`.
        """
        with self.stream(method, route, body, preload=True, **options) as response:
            try:
                return TypeAdapter(reply).validate_json(response.content)
            except ValidationError:
                raise self._foreign_error(response) from None

    @contextmanager
    def stream(
        self,
        method: str,
        route: str,
        body: bytes | BaseModel | None = None,
        *,
        files: Sequence[tuple[str, tuple[str, bytes]]] = (),
        key: str | None = None,
        preload: bool = False,
        untimed: bool = False,
        once: bool = False,
        **query: Any,
    ) -> Iterator[httpx.Response]:
        """Send a request, and yield its response if that is a success.

        `files` go as a form, each with its field and name. With `preload`,
        the body is read at once, so that a break in it is retried too. An `untimed`
        request waits for ever, for answers whose cost grows with the table. `once` stops retries.
        """
        request = self._http.build_request(
            method,
            route,
            content=body.model_dump_json() if isinstance(body, BaseModel) else body,
            params={name: value for name, value in query.items() if value is not None},
            files=files or None,
            headers=({} if files else _JSON_HEADERS) | ({"Idempotency-Key": key} if key else {}),
            timeout=httpx.Timeout(TIMEOUT_SECONDS, read=None) if untimed else self._http.timeout,
        )
        response = self._send(request, 0 if once else self._retries, preload=preload)
        with closing(response):
            try:
                if not response.is_success:
                    raise self._error_from(response)
                yield response
            except httpx.TransportError as error:
                message = f"The answer from {self._name} broke off. Try again."
                raise PhrasemillError(message) from error

    def close(self) -> None:
        self._http.close()

    def _send(self, request: httpx.Request, retries: int, *, preload: bool) -> httpx.Response:
        """Send a request, and again after a pause if it fails in a way that may pass."""
        for attempt in count():
            is_last = attempt >= retries
            try:
                response = self._http.send(request, stream=not preload)
                if is_last or response.status_code not in _TRANSIENT_STATUSES:
                    break
                response.close()
            except httpx.TransportError as error:
                if is_last:
                    raise UnreachableError(
                        f"No answer from {self._name} ({str(error) or 'timed out'}). "
                        "Check that phrasemill is running there, and is not suspended."
                    ) from error
            time.sleep(min(FIRST_PAUSE * 2**attempt, MAX_PAUSE))
        return response

    def _error_from(self, response: httpx.Response) -> PhrasemillError:
        """Return the exception that an unsuccessful response stands for."""
        response.read()
        try:
            detail = response.json()["detail"]
        except (ValueError, KeyError, TypeError):
            return self._foreign_error(response)
        return ERRORS_BY_STATUS.get(response.status_code, PhrasemillError)(detail)

    def _foreign_error(self, response: httpx.Response) -> PhrasemillError:
        """Return the error for an answer that came from some other program."""
        return PhrasemillError(
            f"The answer from {self._name} (HTTP {response.status_code}) is not phrasemill's. "
            "Check the URL."
        )


def _parse_url(url: str) -> httpx.URL:
    try:
        base = httpx.URL(url)
        if base.scheme in ("http", "https") and base.host:
            return base
    except httpx.InvalidURL:
        pass
    raise UsageError("The service's URL must look like http://127.0.0.1:8470.")
