"""Turns away a request before any route sees it: for its host, origin, token or size."""

import hmac
import re
from urllib.parse import urlsplit

from fastapi import HTTPException
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from phrasemill.api.access import Access, is_loopback
from phrasemill.api.ingest.posted_pairs import LARGEST_BODY, LARGEST_UPLOAD
from phrasemill_coordinator.http.page_routes import is_of_page

HEALTH_ROUTE = "/healthz"

_UPLOAD_ROUTE = re.compile(r"/v1/corpora/[^/]+/files")


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if refusal := self._refusal(Headers(scope=scope), scope["path"]):
            code, detail = refusal
            headers = {"WWW-Authenticate": "Bearer"} if code == 401 else None
            await JSONResponse({"detail": detail}, code, headers)(scope, receive, send)
            return
        size = 0

        async def bounded() -> Message:  # A chunked body does not say how long it is.
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if excess := _excess(size, scope["path"]):
                raise HTTPException(413, excess)
            return message

        await self._app(scope, bounded, send)

    def _refusal(self, headers: Headers, path: str) -> tuple[int, str] | None:
        access, host, origin = self._access, headers.get("host", ""), headers.get("origin")
        # A page can point its own name at this machine, and is then no longer "another origin".
        # Beyond loopback our names are not known, and the token stops such a page instead.
        name = _host_name(f"//{host}")
        is_ours = is_loopback(name) or name in access.names
        if not is_ours and (is_loopback(access.host) or access.names):
            return 403, "Host: this service does not have that name. Start it with --allow-host."
        is_own_page = origin in (None, f"http://{host}", f"https://{host}")
        if not is_own_page and _host_name(origin or "") not in access.names:
            return 403, "Origin: pages on another origin may not use this service."
        if access.token and path != HEALTH_ROUTE and not is_of_page(path):
            scheme, _, token = headers.get("authorization", "").partition(" ")
            is_right = hmac.compare_digest(token.strip().encode(), access.token.encode())
            if scheme.lower() != "bearer" or not is_right:
                return 401, "Authorization: send `Bearer` and the service's PHRASEMILL_TOKEN."
        excess = _excess(int(headers.get("content-length", 0)), path)
        return (413, excess) if excess else None


def _excess(size: int, path: str) -> str | None:
    if size > LARGEST_BODY and not _UPLOAD_ROUTE.fullmatch(path):
        return f"The body is over {LARGEST_BODY >> 20} MB. Send the pairs in several posts."
    if size > LARGEST_UPLOAD:
        return (
            f"The file is over {LARGEST_UPLOAD >> 30} GB. Compress it, or use `phrasemill ingest`."
        )
    return None


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
