"""Tests of a new kind of worker, which is only an entry of WORKER_KINDS, messages and a handler."""

from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest

from phrasemill.languages import LanguagePair
from phrasemill.runtime import worker_registry
from phrasemill.runtime.message import Attempt, Task
from phrasemill.runtime.worker_kinds import WORKER_KINDS
from phrasemill.settings import Settings
from phrasemill_cli.locations import locate
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from tests.processes import wait_until
from tests.services import Part, Served

FOLDER = Path(__file__).with_name("optional_kind")
REQUIRED = {"aligner": 1, "extractor": 1, "filter": 1}


@pytest.fixture
def echo(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setenv("PYTHONPATH", str(FOLDER))
    module = import_module("echo_kind")
    monkeypatch.setitem(WORKER_KINDS, "echo", module.KIND)
    return module


def test_the_embedded_stack_starts_an_optional_kind_at_its_first_job(echo, redis_url):
    def workers():
        member = worker_registry.Member(worker_registry.COORDINATOR, "test")
        return worker_registry.count_workers(worker_registry.register(stack.broker(), member))

    def call(text):
        return workspace.call(
            lambda attempt: echo.EchoRequest(attempt=attempt, text=text), ["echo"]
        )

    with (
        closing(stack := EmbeddedStack(redis_url, 1)),
        locate(Path("w")).own(stack, Settings(LanguagePair("en", "fr"))) as workspace,
    ):
        stack.start()
        wait_until(lambda: workers().items() >= REQUIRED.items())
        assert workers()["echo"] == 0
        first, second = call("one"), call("two")
        assert (first.text, second.text, first.process) == ("one", "two", second.process)
        assert workers() == REQUIRED | {"reducer": 0, "translator": 0, "miner": 0, "echo": 1}


def test_an_optional_kind_is_no_fault_when_absent_and_is_shown_when_it_has_work(
    echo, broker, redis_url
):
    with Served("--redis", redis_url, command="coordinator") as service:
        service.client.add("corpus", [("cat", "chat")])
        status = service.client.status()
        assert list(status.workers) == list(status.queues) == list(REQUIRED)
        assert "no aligner or extractor or filter worker" in status.problems[0]
        assert '"echo": "Echoes"' in service.http.get("/page/worker_kinds.js").text

        broker.send(echo.EchoRequest(attempt=Attempt("owner", Task(-1, 0, "call"), 1), text="hi"))
        status = service.client.status()
        assert (status.queues["echo"], status.workers["echo"]) == (1, 0)
        service.client.forget("corpus")
        assert service.http.get("/healthz").json() == {"healthy": True, "problems": []}

        with Part("worker", "echo", "--redis", redis_url):
            assert wait_until(lambda: broker.receive("owner", 1)).text == "hi"
            wait_until(lambda: service.client.status().workers.get("echo") == 1)
            assert 'phrasemill_workers{stage="echo"} 1.0' in service.http.get("/metrics").text
