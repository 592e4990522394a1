"""Requests to a coordinator, with retries, and its refusals as exceptions."""

import os
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import count
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, TypeAdapter, ValidationError

from phrasemill.api.access import checked_token, is_loopback
from phrasemill.errors import (
    ConflictError,
    DiskFullError,
    LostUploadError,
    NotFoundError,
    PhrasemillError,
    UnreachableError,
    UsageError,
)

T = TypeVar("T")

TIMEOUT_SECONDS = 120.0
RETRIES = 5
# Each pause is twice the last, so five retries span the few seconds of a restart.
FIRST_PAUSE, LONGEST_PAUSE = 0.25, 8.0

_PASSING = {502, 503, 504}
_ERRORS = {
    error.http_status: error
    for error in (ConflictError, DiskFullError, LostUploadError, NotFoundError, UsageError)
}


class Connection:
    def __init__(
        self,
        url: str = "http://localhost",
        *,
        find_socket: Callable[[], str] | None = None,
        token: str | None = None,
        timeout: float = TIMEOUT_SECONDS,
        retries: int = RETRIES,
    ) -> None:
        base = _parsed(url)
        self._name = (
            "the process that has the workspace open" if find_socket else base.netloc.decode()
        )
        self._retries = retries
        token = None if find_socket else checked_token(token)
        # Loading the authorities' certificates takes longer than a look-up, so a connection that
        # will never use TLS gets a context that trusts nobody.
        verify = True if base.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        # An owner that has stopped names no socket, and httpx would then use TCP.
        self._new_client: Callable[[], httpx.Client] = lambda: httpx.Client(
            base_url=base,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            transport=httpx.HTTPTransport(uds=find_socket() or os.devnull, verify=verify)
            if find_socket
            else None,
            verify=verify,
            timeout=timeout,
            trust_env=base.scheme == "https" or not is_loopback(base.host),  # No proxy to oneself.
        )
        self._http = self._new_client()

    def reconnect(self) -> None:
        """Connect afresh. An owner's private socket moves when it is restarted."""
        self._http.close()
        self._http = self._new_client()

    def call(self, reply: type[T], method: str, route: str, body: Any = None, **more: Any) -> T:
        """Every route can be asked twice without harm, if a post has a `key`."""
        with self.stream(method, route, body, whole=True, **more) as response:
            try:
                if isinstance(reply, type) and issubclass(reply, BaseModel):
                    return reply.model_validate_json(response.content)
                return TypeAdapter(reply).validate_json(response.content)
            except ValidationError:
                raise self._foreign(response) from None

    @contextmanager
    def stream(
        self,
        method: str,
        route: str,
        body: bytes | BaseModel | None = None,
        *,
        key: str | None = None,
        whole: bool = False,
        patient: bool = False,
        once: bool = False,
        **query: Any,
    ) -> Iterator[httpx.Response]:
        """A `patient` request has no timeout, for answers whose cost grows with the table."""
        request = self._http.build_request(
            method,
            route,
            content=body.model_dump_json() if isinstance(body, BaseModel) else body,
            params={name: value for name, value in query.items() if value is not None},
            headers={
                "Content-Type": "application/json",
                **({"Idempotency-Key": key} if key else {}),
            },
            timeout=httpx.Timeout(TIMEOUT_SECONDS, read=None) if patient else self._http.timeout,
        )
        with closing(self._send(request, 0 if once else self._retries, whole=whole)) as response:
            try:
                if not response.is_success:
                    raise self._refusal(response)
                yield response
            except httpx.TransportError as error:
                raise PhrasemillError(
                    f"The answer from {self._name} broke off. Try again."
                ) from error

    def close(self) -> None:
        self._http.close()

    def _send(self, request: httpx.Request, retries: int, *, whole: bool) -> httpx.Response:
        for attempt in count():
            is_last = attempt >= retries
            try:
                response = self._http.send(request, stream=not whole)
                if is_last or response.status_code not in _PASSING:
                    break
                response.close()
            except httpx.TransportError as error:
                if is_last:
                    raise UnreachableError(
                        f"No answer from {self._name} ({str(error) or 'timed out'}). "
                        "Check that phrasemill is running there, and is not suspended."
                    ) from error
            time.sleep(min(FIRST_PAUSE * 2**attempt, LONGEST_PAUSE))
        return response

    def _refusal(self, response: httpx.Response) -> PhrasemillError:
        response.read()
        try:
            detail = response.json()["detail"]
        except (ValueError, KeyError, TypeError):
            return self._foreign(response)
        return _ERRORS.get(response.status_code, PhrasemillError)(detail)

    def _foreign(self, response: httpx.Response) -> PhrasemillError:
        return PhrasemillError(
            f"The answer from {self._name} (HTTP {response.status_code}) is not phrasemill's. "
            "Check the URL."
        )


def _parsed(url: str) -> httpx.URL:
    try:
        base = httpx.URL(url)
        if base.scheme in ("http", "https") and base.host:
            return base
    except httpx.InvalidURL:
        pass
    raise UsageError("The service's URL must look like http://127.0.0.1:8470.")
