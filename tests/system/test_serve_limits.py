"""Tests of a service whose clients stall, that has many descriptors, or that loses a thread."""

import os
import resource
import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from phrasemill.system.scratch_files import SPILL_PREFIX
from phrasemill_coordinator.http.downloads import MAX_DOWNLOADS
from tests.corpora import synthetic_pairs
from tests.faults import FAULT_INJECTION
from tests.processes import PATIENCE, as_json, phrasemill, wait_until
from tests.services import Served


@pytest.fixture
def temporary():
    """Return a TMPDIR for a service, whose path is short enough for a socket."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def send(service, request):
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    connection.connect(("127.0.0.1", service.port))
    connection.sendall(request.replace("\n", "\r\nHost: localhost\r\n", 1).encode())
    return connection


def is_cut_short(connection):
    """Read the rest of a chunked reply, and return whether it lacks its last chunk."""
    with connection.makefile("rb") as reply:
        return not reply.read().endswith(b"\r\n0\r\n\r\n")


@pytest.mark.recovery
def test_exports_that_nobody_reads_hold_up_no_backup_and_give_way_to_another_export():
    with Served() as service, ExitStack() as stack:
        service.client.add("long", synthetic_pairs(30_000), wait=True)
        request = "GET /v1/export?format=spans&all=true HTTP/1.1\nConnection: close\r\n\r\n"
        unread = [stack.enter_context(send(service, request)) for _ in range(MAX_DOWNLOADS)]
        assert {connection.recv(12) for connection in unread} == {b"HTTP/1.1 200"}
        phrasemill("backup", "copy", "--url", service.url)
        assert as_json("status", "-w", "copy")["pairs"] == 30_000
        wait_until(lambda: service.http.get("/v1/export").is_success, pause=1)
        assert sum(map(is_cut_short, unread)) == 1


def test_the_body_of_an_upload_that_a_kill_cut_short_is_removed_at_the_next_start(
    redis_url, temporary
):
    def bodies():
        return [path for path in temporary.glob(f"{SPILL_PREFIX}*/*") if path.stat().st_size]

    def start(workspace):
        flags = ["--redis", redis_url, "-w", workspace]
        return Served(*flags, command="coordinator", env={"TMPDIR": str(temporary)})

    request = "POST /v1/corpora/c/files HTTP/1.1\nContent-Length: 9000000\r\n\r\n"
    with start("w") as service, send(service, request + "a\tb\n" * 100_000):
        wait_until(bodies)
        with start("other"):
            assert bodies()  # It is still in use.
        service.process.kill()
    with start("w"):
        assert not bodies()


def test_a_service_answers_with_over_1024_descriptors_open(redis_url):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        inherited = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
        for descriptor in inherited:
            stack.callback(os.close, descriptor)
        with Served("--redis", redis_url, pass_fds=inherited) as service:
            service.client.add("c", [("dog", "chien")], wait=True)
            assert as_json("status")["pairs"] == 1  # Through the private socket.


@pytest.mark.parametrize(
    ("thread", "message"), [("server", "The HTTP server failed"), ("merging", "merging has died")]
)
def test_a_thread_that_dies_ends_the_service(redis_url, thread, message):
    with Served("--redis", redis_url, command="coordinator", env=FAULT_INJECTION) as service:
        Path(f"end-{thread}").touch()
        if thread == "server":
            with pytest.raises(httpx.TransportError):
                service.http.get("/healthz")
        assert service.process.wait(PATIENCE) == 1
        assert message in service.log.read_text("utf-8")
