"""Reads the bodies of requests in bounded memory, however many come at once."""

import asyncio
import math
import tempfile
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from typing import Any

from fastapi import HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import BaseModel

from phrasemill.api.ingest.body_fields import read_fields
from phrasemill.api.ingest.body_scanners import JsonScanner
from phrasemill.errors import DiskFullError, UsageError
from phrasemill.system.surrogates import without_surrogates

_SMALL_BYTES = 64 << 10  # A larger body waits on disk.
# How many bodies of up to each size are worked on at once. A post of 2,000 pairs is of the second.
_CONCURRENCY = {_SMALL_BYTES: 64, 2 << 20: 8, math.inf: 1}


class BodyReader:
    """Takes in one application's bodies, and has each wait its turn among those of its size."""

    def __init__(self) -> None:
        self._turns = {size: asyncio.Semaphore(count) for size, count in _CONCURRENCY.items()}

    @asynccontextmanager
    async def read(self, request: Request) -> AsyncIterator[bytes]:
        """Yield a body. It gets its turn once it is whole, so a slow sender holds nobody up."""
        with tempfile.SpooledTemporaryFile(_SMALL_BYTES) as file:
            try:
                async for chunk in request.stream():
                    file.write(chunk)
                size, _ = file.tell(), file.seek(0)
            except OSError as error:
                raise no_room_for_body(error) from error
            async with next(turn for limit, turn in self._turns.items() if size <= limit):
                yield file.read()


class BoundedRoute(APIRoute):
    """A route whose JSON body is read by the `BodyReader` in its application's state."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if not self.body_field:
            return handle
        model: Any = self.body_field.field_info.annotation

        async def handle_with_body(request: Request) -> Response:
            async with request.app.state.bodies.read(request) as body:
                return await handle(_ReadRequest(request, body, model))

        return handle_with_body


class _ReadRequest(Request):
    """A request whose body has come. FastAPI asks it for the JSON, and then validates that."""

    def __init__(self, request: Request, body: bytes, model: type[BaseModel]) -> None:
        super().__init__(request.scope, request.receive)
        self._content, self._model = body, model

    async def body(self) -> bytes:
        return self._content

    async def json(self) -> Any:
        return await run_in_threadpool(self._read_fields)

    def _read_fields(self) -> Any:
        """Read the body. FastAPI would hide the message of any error but an `HTTPException`."""
        try:
            return read_fields(JsonScanner(self._content), self._model, ("body",))
        except ValueError as error:
            raise HTTPException(422, f"body: {error}.") from None
        except UsageError as error:
            raise HTTPException(422, without_surrogates(str(error))) from None


def no_room_for_body(error: OSError) -> DiskFullError:
    return DiskFullError(
        f"Cannot keep the request's body: {error.strerror}. Make room in the service's TMPDIR."
    )
