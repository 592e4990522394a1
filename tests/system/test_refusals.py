"""Tests of a service that is sent what it must refuse, under a cap on its memory.

`benchmarks/refusals.py` measures what each refusal costs.
"""

import os
import resource
import subprocess
import sys

import psutil
import pytest
import redis

from benchmarks.expanding_bodies import BODIES
from benchmarks.expanding_inputs import REFUSED, write_input
from phrasemill_coordinator.ingest.redis_list import LIST
from tests.corpora import synthetic_pairs
from tests.processes import PATIENCE, wait_until
from tests.services import Served

FURTHER_BYTES = 1 << 30  # Of address space, of which each new thread's stack takes some.
JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    os.chdir(folder := tmp_path_factory.mktemp("served"))
    with Served("-w", folder / "w") as service:
        service.client.add("news", synthetic_pairs(200), wait=True)
        if psutil.LINUX:
            cap = service.process.memory_info().data + FURTHER_BYTES
            service.process.rlimit(resource.RLIMIT_DATA, (cap, cap))
        yield service
        service.client.add("last", [("still", "encore")], wait=True)
        assert service.stop() == 0
        assert service.events("trouble") == service.events("request failed") == []


@pytest.mark.parametrize("name", [name for name, body in BODIES.items() if body.route])
def test_a_post_is_refused_with_its_cause(service, name):
    route, cause, content = BODIES[name]
    reply = service.http.post(route, content=content(), headers=JSON)
    assert (reply.status_code, cause in reply.text, len(reply.text) < 300) == (422, True, True)


@pytest.mark.parametrize("name", [name for name, body in BODIES.items() if body.is_for_redis_list])
def test_an_item_of_the_redis_list_becomes_a_reject_with_its_cause(service, name):
    with redis.Redis.from_url(service.events("serving")[0]["redis"]) as server:
        server.rpush(LIST, BODIES[name].content())
        wait_until(lambda: not server.exists(LIST))
    assert BODIES[name].cause in service.export("rejects", corpus="redis")[-1]


@pytest.mark.parametrize("preview", [False, True])
def test_an_upload_that_expands_is_refused_with_its_cause(service, preview, tmp_path):
    content = write_input(name := "long-dictionary-value.parquet", tmp_path).read_bytes()
    query = {"preview": preview, "filename": name, "columns": "zh,en"}
    reply = service.http.post("/v1/corpora/refused/files", params=query, content=content)
    assert (reply.status_code, REFUSED[name].cause in reply.text) == (422, True)


def test_no_request_that_schemathesis_makes_from_the_openapi_document_is_a_server_error(service):
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"]
    checks = ["--checks", "not_a_server_error,response_schema_conformance"]
    limits = ["--max-examples", "10", "--request-timeout", "90", "--generation-deterministic"]
    result = subprocess.run(
        [*command, *checks, *limits], capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr
