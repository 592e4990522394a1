"""Asks a coordinator's HTTP API."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import httpx

from phrasemill.answers import Entry, Status
from phrasemill.errors import PhrasemillError, UnreachableError
from phrasemill.selection import ExportFormat, Selection


class Remote:
    def __init__(self, socket: str) -> None:
        transport = httpx.HTTPTransport(uds=socket, verify=False)  # Plain HTTP needs no CA bundle.
        self._http = httpx.Client(base_url="http://localhost", transport=transport, timeout=None)

    def status(self) -> Status:
        with self._get("/v1/status") as response:
            return Status.model_validate_json(response.read())

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        with self._get("/v1/phrases", q=text, reverse=reverse, **asdict(selection)) as response:
            response.read()
            return [Entry.model_validate(entry) for entry in response.json()]

    def export(self, kind: ExportFormat, selection: Selection) -> Iterator[bytes]:
        with self._get("/v1/export", format=kind.value, **asdict(selection)) as response:
            yield from response.iter_bytes()

    def close(self) -> None:
        self._http.close()

    @contextmanager
    def _get(self, route: str, **query: Any) -> Iterator[httpx.Response]:
        given = {name: value for name, value in query.items() if value is not None}
        failure: type[PhrasemillError] = UnreachableError
        try:
            with self._http.stream("GET", route, params=given) as response:
                failure = PhrasemillError
                if response.is_error:
                    response.read()
                    is_json = response.headers.get("content-type") == "application/json"
                    raise PhrasemillError(response.json()["detail"] if is_json else response.text)
                yield response
        except httpx.TransportError as error:
            raise failure(
                "The process that had the workspace open stopped before it had answered. Try again."
            ) from error
