"""Checks that whatever dies under a service, each pair that it acknowledged counts once."""

import os
import shutil
import warnings
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.corpora import synthetic_pairs, write
from tests.faults import (
    FAULT_CASES,
    FAULT_INJECTION,
    FAULTS,
    STAGES,
    freeze_next_worker,
    wait_for_frozen_worker,
)
from tests.processes import as_json, finish, free_port, phrasemill, read_until, start, wait_until
from tests.services import Part, Served, exported_pairs

pytestmark = pytest.mark.recovery


@pytest.fixture(scope="module")
def shared_service(tmp_path_factory):
    os.chdir(folder := tmp_path_factory.mktemp("served"))
    with Served("--workers", 2, env=FAULT_INJECTION) as service:
        service.folder = folder
        service.sent = Counter()
        yield service
        assert service.stop() == 0


@pytest.fixture
def service(shared_service, monkeypatch):
    monkeypatch.chdir(shared_service.folder)
    return shared_service


def send(service, size=300):
    pairs = list(synthetic_pairs(size, seed=service.sent.total()))
    service.client.add("posted", pairs)
    service.sent.update(pairs)


def assert_consistent(service, sent, *flags):
    service.wait_until_idle()
    assert exported_pairs(service.client) == sent
    assert as_json("check", *flags)["differences"] == []


@pytest.mark.parametrize(("fault", "stage"), FAULT_CASES)
def test_a_process_fails_in_the_middle_of_a_job(service, fault, stage):
    freeze_next_worker(stage)
    send(service)
    FAULTS[fault](service.process, wait_for_frozen_worker(stage))
    send(service)
    assert_consistent(service, service.sent)
    wait_until(lambda: service.client.status().workers == dict.fromkeys(STAGES, 2))


def test_a_worker_wakes_after_its_batch_was_done_by_another(service):
    freeze_next_worker("filter")
    send(service)
    worker = wait_for_frozen_worker("filter")
    service.wait_until_idle()
    wait_until(lambda: service.client.status().workers["filter"] == 1)
    worker.resume()
    wait_until(lambda: service.client.status().workers["filter"] == 2)
    send(service)
    assert_consistent(service, service.sent)


def test_a_backup_in_the_midst_of_work_is_a_workspace_that_can_be_finished(service, tmp_path):
    freeze_next_worker("extractor")
    send(service)
    worker = wait_for_frozen_worker("extractor")
    sent_before = service.sent.copy()
    result = phrasemill("backup", copy := tmp_path / "copy", "--url", service.url)
    worker.resume()
    send(service)
    assert f"Copied {sent_before.total():,} pairs" in result.stdout
    assert as_json("check", "-w", copy)["differences"] == []
    assert as_json("status", "-w", copy)["pending"] > 0
    phrasemill("run", "-w", copy, "-o", tmp_path / "copy.links")
    lines = (tmp_path / "copy.links").read_text().splitlines()
    assert Counter(tuple(line.split("\t")[:2]) for line in lines) == sent_before
    assert "replaces nothing" in phrasemill("backup", copy, code=2).stderr
    assert_consistent(service, service.sent)


def test_ingest_waits_through_a_kill_of_the_coordinator():
    freeze_next_worker("filter")
    with Served(env=FAULT_INJECTION) as first:
        sender = start("ingest", write("a.tsv", synthetic_pairs(300)), "--wait", "--append")
        wait_for_frozen_worker("filter")
        first.process.kill()
    read_until(sender, "does not answer")
    with Served() as second:
        assert finish(sender)[0] == 0
        assert_consistent(second, Counter(synthetic_pairs(300)))


def test_an_upload_that_a_kill_cuts_short_is_sent_again(redis_url):
    flags = ["--redis", redis_url]
    options = {"command": "coordinator", "port": free_port()}
    with Served(*flags, **options) as first:
        sender = start(
            "ingest", write("a.tsv", synthetic_pairs(40_000)), "--url", first.url, "--append"
        )
        wait_until(lambda: first.http.get("/internal/check").json()["batches"])
        sender.suspend()
    with Served(*flags, **options) as second:
        sender.resume()
        code, messages = finish(sender)
        assert (code, "Sending it again" in messages) == (0, True)
        assert second.pair_count("a") == 40_000


def test_a_workspace_and_its_copy_share_workers_but_not_pairs(redis_url, broker):
    phrasemill("run", write("old.tsv", [("old", "vieux")]), "--pair", "en-fr", "-w", "one")
    shutil.copytree("one", "two")
    with ExitStack() as running:
        for stage in STAGES:
            running.enter_context(Part("worker", stage, "--redis", redis_url))
        one, two = (
            running.enter_context(Served("--redis", redis_url, "-w", name, command="coordinator"))
            for name in ("one", "two")
        )
        again = ["coordinator", "--redis", redis_url, "-w", "one", "--port", 0]
        assert "Another phrasemill is writing" in phrasemill(*again, code=1).stderr
        two.wait_for("list in use")
        broker.redis.rpush("phrasemill:pairs", *['{"source": "listed", "target": "listé"}'] * 9)
        for seed, service in enumerate((one, two)):
            service.client.add("posted", synthetic_pairs(2500, seed))
        wait_until(lambda: not broker.redis.exists("phrasemill:pairs"))
        old = Counter([("old", "vieux")])
        listed = Counter({("listed", "listé"): 9})
        assert_consistent(one, old + listed + Counter(synthetic_pairs(2500, 0)), "-w", "one")
        assert_consistent(two, old + Counter(synthetic_pairs(2500, 1)), "-w", "two")


def test_a_worker_of_another_version_refuses_and_everyone_says_why(redis_url):
    flags = ["--redis", redis_url]
    with ExitStack() as running:
        service = running.enter_context(Served(*flags, command="coordinator"))
        running.enter_context(Part("worker", "aligner", *flags, "--health-file", "healthy"))
        running.enter_context(Part("worker", "filter", *flags))
        other_protocol = {**FAULT_INJECTION, "PROTOCOL": "99"}
        other_version = running.enter_context(
            Part("worker", "extractor", *flags, "--health-file", "refusing", env=other_protocol)
        )
        sender = start("ingest", write("a.tsv", [("dog", "chien")]), "--wait")
        other_version.wait_for("(protocol 99) refuses work")
        read_until(sender, "(protocol 99) refuses work")
        wait_until(lambda: service.client.status().queues["extractor"] == 1)
        output = phrasemill("status").stdout
        assert ("no extractor worker" in output, "install the same version" in output) == (
            True,
            True,
        )
        assert (Path("healthy").exists(), Path("refusing").exists()) == (True, False)
        with (
            warnings.catch_warnings(action="error"),
            pytest.raises(RuntimeWarning, match="no extr"),
        ):
            service.client.add("posted", [("cat", "chat")], wait=True)
        running.enter_context(Part("worker", "extractor", *flags))
        assert finish(sender)[0] == 0
        assert other_version.events("job done") == []
