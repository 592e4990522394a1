"""The checks of a request's host, origin, token and size, made before any route sees it."""

import base64
import hmac
import re
from contextlib import suppress
from urllib.parse import urlsplit

from fastapi import HTTPException
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from phrasemill.api.access import Access, is_loopback
from phrasemill.api.ingest.posted_pairs import MAX_BODY_BYTES, MAX_UPLOAD_BYTES
from phrasemill_coordinator.http.page_routes import is_page_path

HEALTH_ROUTE = "/healthz"
LIBRETRANSLATE, TMSERVER = "/libretranslate/", "/tmserver/"  # The prefixes of other servers' APIs.

_MAX_LIBRETRANSLATE_BYTES = 2 << 20  # Its body is read before its token is known.
_UPLOAD_ROUTE = re.compile(r"/v1/corpora/[^/]+/files|/v1/document-alignments")


class AccessControl:
    """ASGI middleware that refuses the requests that `access` does not allow, and large bodies."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if refusal := self._refusal(Headers(scope=scope), scope["path"]):
            code, detail = refusal
            await error_reply(scope["path"], detail, code)(scope, receive, send)
            return
        size = 0

        async def bounded_receive() -> Message:  # A chunked body does not say how long it is.
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if error := _size_error(size, scope["path"]):
                raise HTTPException(413, error)
            return message

        await self._app(scope, bounded_receive, send)

    def _refusal(self, headers: Headers, path: str) -> tuple[int, str] | None:
        """Return the status and the message with which to refuse a request, or None to allow it."""
        access, host, origin = self._access, headers.get("host", ""), headers.get("origin")
        # A page can point its own name at this machine, and is then no longer "another origin".
        # Beyond loopback our names are not known, and the token stops such a page instead.
        name = _host_name(f"//{host}")
        is_allowed = is_loopback(name) or name in access.allowed_hosts
        if not is_allowed and (is_loopback(access.host) or access.allowed_hosts):
            return 403, "Host: this service does not have that name. Start it with --allow-host."
        is_same_origin = origin in (None, f"http://{host}", f"https://{host}")
        if not is_same_origin and _host_name(origin or "") not in access.allowed_hosts:
            return 403, "Origin: pages on another origin may not use this service."
        is_open = path == HEALTH_ROUTE or is_page_path(path) or path.startswith(LIBRETRANSLATE)
        if not is_open and not is_token(header_token(headers, path), access):
            if path.startswith(TMSERVER):
                return 401, "Authorization: give PHRASEMILL_TOKEN as the password in the URL."
            return 401, "Authorization: send `Bearer` and the service's PHRASEMILL_TOKEN."
        error = _size_error(int(headers.get("content-length", 0)), path)
        return (413, error) if error else None


def header_token(headers: Headers, path: str = "") -> str:
    """Return the token that a request has in its header, or else "".

    A client of tmserver has only a URL to be given, so there it may be Basic's password.
    """
    scheme, _, value = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic" and path.startswith(TMSERVER):
        with suppress(ValueError):
            return base64.b64decode(value).decode().partition(":")[2]
    return value.strip() if scheme.lower() == "bearer" else ""


def is_token(given: str, access: Access) -> bool:
    """Return whether a token is the service's, or the service has none."""
    return not access.token or hmac.compare_digest(
        given.encode(errors="replace"), access.token.encode()
    )


def error_reply(path: str, detail: str, status: int) -> JSONResponse:
    """Return an error as the path's API has it."""
    if path.startswith(LIBRETRANSLATE):
        return JSONResponse({"error": detail}, 400 if status in (409, 422) else status)
    headers = {"WWW-Authenticate": "Basic" if path.startswith(TMSERVER) else "Bearer"}
    return JSONResponse({"detail": detail}, status, headers if status == 401 else None)


def _size_error(size: int, path: str) -> str | None:
    """Return the message for a body that is too large for its route, or else None."""
    if size > _MAX_LIBRETRANSLATE_BYTES and path.startswith(LIBRETRANSLATE):
        return f"The body is over {_MAX_LIBRETRANSLATE_BYTES >> 20} MB. Send less text at once."
    if size > MAX_BODY_BYTES and not _UPLOAD_ROUTE.fullmatch(path):
        return f"The body is over {MAX_BODY_BYTES >> 20} MB. Send the pairs in several posts."
    if size > MAX_UPLOAD_BYTES:
        gigabytes = MAX_UPLOAD_BYTES >> 30
        return f"The file is over {gigabytes} GB. Compress it, or use `phrasemill ingest`."
    return None


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
