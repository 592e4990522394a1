"""The routes that serve the web page's files. These hold no data, so they need no token."""

import hashlib
import json
from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import Annotated

from fastapi import APIRouter, Header, Response

from phrasemill.errors import NotFoundError
from phrasemill.runtime.worker_kinds import WORKER_KINDS

PREFIX = "/page/"
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}

ETag = Annotated[str | None, Header()]


def is_page_path(path: str) -> bool:
    return path == "/" or path.startswith(PREFIX)


def routes() -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.get("/")
    async def index(if_none_match: ETag = None) -> Response:
        return await asset("index.html", if_none_match)

    @router.get(PREFIX + "{name}")
    async def asset(name: str, if_none_match: ETag = None) -> Response:
        if (content := _contents().get(name)) is None:
            raise NotFoundError("The page has no such file. Reload it.")
        headers = _HEADERS | {"ETag": f'"{hashlib.sha256(content).hexdigest()[:16]}"'}
        if if_none_match == headers["ETag"]:
            return Response(None, 304, headers)
        return Response(content, 200, headers, _MEDIA_TYPES[PurePath(name).suffix])

    return router


@cache
def _contents() -> dict[str, bytes]:
    """Return the page's files by name, with one module that is made from the registry."""
    folder = files("phrasemill_coordinator") / "page"
    assets = (file for file in folder.iterdir() if PurePath(file.name).suffix in _MEDIA_TYPES)
    contents = {file.name: file.read_bytes() for file in assets}
    summaries = json.dumps({name: kind.summary for name, kind in WORKER_KINDS.items()})
    return contents | {"worker_kinds.js": f"export const WORKER_KINDS = {summaries};\n".encode()}
