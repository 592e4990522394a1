"""Tests of the HTTP server with clients that stall, whose timeouts are made short here."""

import socket
import threading
import time
from contextlib import ExitStack, contextmanager

import httpx
import pytest
from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse

from phrasemill.errors import PhrasemillError
from phrasemill_coordinator.http import connections, downloads
from phrasemill_coordinator.http.server import Server, listen
from tests.processes import PATIENCE, wait_until


class Site:
    """A server with an endless download, a slow route and a route that reads a body."""

    def __init__(self):
        self.downloading, self.release = set(), threading.Event()
        listener = listen("127.0.0.1", 0)
        self.address = listener.getsockname()
        self.server = Server(listener, self._app)

    def _app(self):
        app, exports = FastAPI(), downloads.Downloads("exports")
        app.get("/endless")(lambda: exports.start(self._endless(), "text/plain"))
        app.get("/short")(lambda: exports.start((b"a" for _ in range(3)), "text/plain"))
        app.get("/slow")(lambda: self.release.wait(PATIENCE))
        app.exception_handler(PhrasemillError)(lambda _, error: JSONResponse(str(error), 503))

        @app.post("/body")
        async def read(request: Request):
            return len(await request.body())

        return app

    def _endless(self):
        self.downloading.add(name := object())
        try:
            while True:
                yield bytes(1 << 20)
        finally:
            self.downloading.remove(name)

    def get(self, path):
        return httpx.get("http://{}:{}".format(*self.address) + path, trust_env=False)

    @contextmanager
    def sending(self, data):
        with socket.create_connection(self.address, PATIENCE) as connection:
            connection.sendall(data.replace("\n", "\r\n").encode())
            yield connection


@pytest.fixture
def site():
    yield (site := Site())
    site.release.set()
    site.server.stop()


def get(path):
    return f"GET {path} HTTP/1.1\nHost: localhost\n\n"


def is_closed(connection):
    try:
        return connection.recv(1) == b""
    except ConnectionResetError:
        return True


@pytest.mark.parametrize(
    "sent", ["", "GET /sh", "POST /body HTTP/1.1\nHost: localhost\nContent-Length: 9\n\nhalf"]
)
def test_a_client_that_stops_sending_is_disconnected(site, monkeypatch, sent):
    monkeypatch.setattr(connections, "TIMEOUT_SECONDS", 0.3)
    with site.sending(sent) as connection:
        assert is_closed(connection)


def test_the_download_of_a_client_that_stops_reading_is_ended(site, monkeypatch):
    monkeypatch.setattr(connections, "TIMEOUT_SECONDS", 0.5)
    with site.sending(get("/endless")) as connection:
        assert connection.recv(12) == b"HTTP/1.1 200"
        wait_until(lambda: not site.downloading)


def test_a_client_that_waits_for_a_slow_reply_is_not_disconnected(site, monkeypatch):
    monkeypatch.setattr(connections, "TIMEOUT_SECONDS", 0.2)
    with site.sending(get("/slow")) as connection:
        time.sleep(1)
        site.release.set()
        assert connection.recv(12) == b"HTTP/1.1 200"


def test_a_stalled_download_gives_up_its_place_when_another_wants_it(site, monkeypatch):
    monkeypatch.setattr(downloads, "STALLED_SECONDS", PATIENCE)
    with ExitStack() as stack:
        for _ in range(downloads.MAX_DOWNLOADS):
            stack.enter_context(site.sending(get("/endless"))).recv(1)
        assert "3 exports are under way" in site.get("/short").text
        monkeypatch.setattr(downloads, "STALLED_SECONDS", 0.1)
        wait_until(lambda: site.get("/short").text == "aaa", pause=0.2)
        assert len(site.downloading) == downloads.MAX_DOWNLOADS - 1
    wait_until(lambda: not site.downloading)


def test_the_longest_idle_connection_makes_room_for_one_too_many(site, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 3)
    with (
        site.sending(get("/slow")) as busy,
        site.sending("") as oldest,
        site.sending(get("/short")) as answered,
    ):
        answered.recv(1)
        assert site.get("/short").text == "aaa"
        assert is_closed(oldest)
        site.release.set()
        assert busy.recv(12) == b"HTTP/1.1 200"
