"""Whatever dies under a service, each pair that it acknowledged counts once."""

import os
import shutil
import warnings
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.corpora import invented, write
from tests.faults import CASES, FAULTS, SABOTAGE, STAGES, arm, frozen
from tests.processes import as_json, finish, free_port, phrasemill, read_until, start, wait_until
from tests.services import Part, Served, exported_pairs

pytestmark = pytest.mark.recovery


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    os.chdir(folder := tmp_path_factory.mktemp("served"))
    with Served("--workers", 2, env=SABOTAGE) as service:
        service.folder, service.sent = folder, Counter()
        yield service
        assert service.stop() == 0


@pytest.fixture
def served(shared, monkeypatch):
    monkeypatch.chdir(shared.folder)
    return shared


def send(served, size=300):
    pairs = list(invented(size, seed=served.sent.total()))
    served.client.add("posted", pairs)
    served.sent.update(pairs)


def assert_whole(served, sent, *where):
    served.settle()
    assert exported_pairs(served.client) == sent
    assert as_json("check", *where)["differences"] == []


@pytest.mark.parametrize(("fault", "stage"), CASES)
def test_a_part_fails_in_the_middle_of_a_job(served, fault, stage):
    arm(stage)
    send(served)
    FAULTS[fault](served.process, frozen(stage))
    send(served)
    assert_whole(served, served.sent)
    wait_until(lambda: served.client.status().workers == dict.fromkeys(STAGES, 2))


def test_a_worker_wakes_after_its_batch_was_done_by_another(served):
    arm("filter")
    send(served)
    worker = frozen("filter")
    served.settle()
    wait_until(lambda: served.client.status().workers["filter"] == 1)
    worker.resume()
    wait_until(lambda: served.client.status().workers["filter"] == 2)
    send(served)
    assert_whole(served, served.sent)


def test_a_backup_in_the_midst_of_work_is_a_workspace_that_can_be_finished(served, tmp_path):
    arm("extractor")
    send(served)
    worker, then = frozen("extractor"), served.sent.copy()
    result = phrasemill("backup", copy := tmp_path / "copy", "--url", served.url)
    worker.resume()
    send(served)
    assert f"Copied {then.total():,} pairs" in result.stdout
    assert as_json("check", "-w", copy)["differences"] == []
    assert as_json("status", "-w", copy)["pending"] > 0
    phrasemill("run", "-w", copy, "-o", tmp_path / "copy.links")
    lines = (tmp_path / "copy.links").read_text().splitlines()
    assert Counter(tuple(line.split("\t")[:2]) for line in lines) == then
    assert "replaces nothing" in phrasemill("backup", copy, code=2).stderr
    assert_whole(served, served.sent)


def test_ingest_waits_through_a_kill_of_the_coordinator():
    arm("filter")
    with Served(env=SABOTAGE) as first:
        sender = start("ingest", write("a.tsv", invented(300)), "--wait", "--append")
        frozen("filter")
        first.process.kill()
    read_until(sender, "does not answer")
    with Served() as second:
        assert finish(sender)[0] == 0
        assert_whole(second, Counter(invented(300)))


def test_an_upload_that_a_kill_cuts_short_is_sent_again(redis_url):
    flags, how = ["--redis", redis_url], {"command": "coordinator", "port": free_port()}
    with Served(*flags, **how) as first:
        sender = start("ingest", write("a.tsv", invented(40_000)), "--url", first.url, "--append")
        wait_until(lambda: first.http.get("/internal/check").json()["batches"])
        sender.suspend()
    with Served(*flags, **how) as second:
        sender.resume()
        code, messages = finish(sender)
        assert (code, "Sending it again" in messages) == (0, True)
        assert second.pairs("a") == 40_000


def test_a_workspace_and_its_copy_share_workers_but_not_pairs(redis_url, broker):
    phrasemill("run", write("old.tsv", [("old", "vieux")]), "--pair", "en-fr", "-w", "one")
    shutil.copytree("one", "two")
    with ExitStack() as parts:
        for stage in STAGES:
            parts.enter_context(Part("worker", stage, "--redis", redis_url))
        one, two = (
            parts.enter_context(Served("--redis", redis_url, "-w", name, command="coordinator"))
            for name in ("one", "two")
        )
        again = ["coordinator", "--redis", redis_url, "-w", "one", "--port", 0]
        assert "Another phrasemill is writing" in phrasemill(*again, code=1).stderr
        two.wait_for("list in use")
        broker.redis.rpush("phrasemill:pairs", *['{"source": "listed", "target": "listé"}'] * 9)
        for seed, service in enumerate((one, two)):
            service.client.add("posted", invented(2500, seed))
        wait_until(lambda: not broker.redis.exists("phrasemill:pairs"))
        old, listed = Counter([("old", "vieux")]), Counter({("listed", "listé"): 9})
        assert_whole(one, old + listed + Counter(invented(2500, 0)), "-w", "one")
        assert_whole(two, old + Counter(invented(2500, 1)), "-w", "two")


def test_a_worker_of_another_version_refuses_and_everyone_says_why(redis_url):
    flags = ["--redis", redis_url]
    with ExitStack() as parts:
        served = parts.enter_context(Served(*flags, command="coordinator"))
        parts.enter_context(Part("worker", "aligner", *flags, "--health-file", "healthy"))
        parts.enter_context(Part("worker", "filter", *flags))
        other = {**SABOTAGE, "PROTOCOL": "99"}
        stranger = parts.enter_context(
            Part("worker", "extractor", *flags, "--health-file", "refusing", env=other)
        )
        sender = start("ingest", write("a.tsv", [("dog", "chien")]), "--wait")
        stranger.wait_for("(protocol 99) refuses work")
        read_until(sender, "(protocol 99) refuses work")
        wait_until(lambda: served.client.status().queues["extractor"] == 1)
        shown = phrasemill("status").stdout
        assert ("no extractor worker" in shown, "install the same version" in shown) == (True, True)
        assert (Path("healthy").exists(), Path("refusing").exists()) == (True, False)
        with (
            warnings.catch_warnings(action="error"),
            pytest.raises(RuntimeWarning, match="no extr"),
        ):
            served.client.add("posted", [("cat", "chat")], wait=True)
        parts.enter_context(Part("worker", "extractor", *flags))
        assert finish(sender)[0] == 0
        assert stranger.events("job done") == []
