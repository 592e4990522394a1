"""Takes one deployment through its life. Each test goes on from the one before."""

import io
import signal
import tarfile
from pathlib import Path

import httpx
import psutil
import pytest

from benchmarks.s3_server import BUCKET, S3Server
from phrasemill import Client, PhrasemillError
from tests.containers.conftest import ENCODER
from tests.containers.deployment import events
from tests.corpora import synthetic_pairs, write
from tests.processes import (
    as_json,
    free_port,
    phrasemill,
    wait_until,
)
from tests.services import Part, exported_pairs

pytestmark = pytest.mark.containers

SERVICES = (
    "redis",
    "coordinator",
    "aligner",
    "extractor",
    "filter",
    "reducer",
    "translator",
    "miner",
)


def send(deployment, client, size):
    pairs = list(synthetic_pairs(size, seed=deployment.sent.total()))
    assert client.add("posted", pairs).accepted == size
    deployment.sent.update(pairs)


def assert_consistent(deployment, client):
    wait_until(lambda: not client.status().pending, pause=0.5)
    assert exported_pairs(client) == deployment.sent
    assert "No differences" in deployment.execute("phrasemill", "check")


def pause_during_a_job(deployment, client, service):
    """Pause one of the service's containers in the middle of a job, and return it."""
    (server,) = deployment.containers("redis")
    container, *others = deployment.containers(service)

    def has_lease():
        return server.exec_run(
            ["redis-cli", "keys", f"phrasemill:lease:*-{service}"]
        ).output.strip()

    for other in others:
        other.pause()
    while True:
        if not client.status().pending:
            send(deployment, client, 6000)
        container.pause()
        if has_lease():
            break
        container.unpause()
    for other in others:
        other.unpause()
    return container


def test_the_first_commands_of_the_guide_get_the_status(deployment):
    assert '"pair":"en-fr"' in deployment.guide_output


def test_it_starts_closed_to_others_and_learns_from_posts(deployment):
    client = deployment.client()
    ports = [bound for c in deployment.containers() for bound in c.ports.values() if bound]
    assert [[binding["HostIp"] for binding in bound] for bound in ports] == [["127.0.0.1"]]
    for service in SERVICES:
        (container,) = deployment.containers(service)
        assert psutil.Process(container.attrs["State"]["Pid"]).uids().real != 0
    assert httpx.get(f"{deployment.url}/v1/status", trust_env=False).status_code == 401
    (coordinator,) = deployment.containers("coordinator")
    assert "cat /data/token" in events(coordinator, "token")[0]["text"]
    send(deployment, client, 3000)
    assert_consistent(deployment, client)
    assert (client.status().pair, client.lookup("s3")[0].target) == ("en-fr", "t3")


def test_three_aligners_outlast_a_build_and_all_take_work(deployment):
    deployment.compose("up", "--detach", "--no-recreate", "--scale", "aligner=3")
    deployment.compose(
        "up", "--detach", "--build", PHRASEMILL_ALIGNER_REPLICAS="3", PHRASEMILL_PAIR="en-fr"
    )
    client = deployment.client()
    wait_until(lambda: client.status().workers["aligner"] == 3)
    aligners = deployment.containers("aligner")
    before = [len(events(aligner, "job done")) for aligner in aligners]
    send(deployment, client, 12_000)
    assert_consistent(deployment, client)
    after = [len(events(aligner, "job done")) for aligner in aligners]
    assert [now > then for now, then in zip(after, before, strict=True)] == [True] * 3


def test_nothing_is_compiled_once_the_image_is_built(deployment):
    client = deployment.client()
    for kind in ("moses", "tsv", "spans"):
        client.export("table", format=kind)
    deployment.execute("phrasemill", "ingest", "-", "--wait", stdin="dog\tchien\n")
    deployment.execute("phrasemill", "forget", "stdin")
    changed = [change["Path"] for c in deployment.containers() for change in c.diff() or []]
    assert "/tmp/healthy" in changed
    assert [path for path in changed if path.endswith(".nbc")] == []


def test_another_aligner_does_the_batch_of_one_that_was_killed(deployment):
    client = deployment.client()
    (coordinator,) = deployment.containers("coordinator")
    losses = len(events(coordinator, "batch lost"))
    pause_during_a_job(deployment, client, "aligner").kill()
    assert_consistent(deployment, client)
    assert len(events(coordinator, "batch lost")) > losses
    assert client.status().workers["aligner"] == 2


@pytest.mark.parametrize("service", ["coordinator", "redis"])
def test_a_container_that_dies_is_started_again(deployment, service):
    client = deployment.client()
    (container,) = deployment.containers(service)
    send(deployment, client, 4000)
    # Kill it from outside Docker, which takes its own `kill` for the user's wish that it stay down.
    psutil.Process(container.attrs["State"]["Pid"]).send_signal(signal.SIGKILL)
    wait_until(lambda: deployment.engine.containers.get(container.id).attrs["RestartCount"])
    send(deployment, client, 100)
    assert_consistent(deployment, client)


def test_an_extractor_that_is_cut_off_is_missed_and_comes_back(deployment):
    client = deployment.client()
    extractor = pause_during_a_job(deployment, client, "extractor")
    network = deployment.engine.networks.get(f"{deployment.name}_default")
    network.disconnect(extractor)
    extractor.unpause()
    send(deployment, client, 100)
    wait_until(lambda: "no extractor worker" in str(client.status().problems), pause=0.5)
    wait_until(lambda: deployment.containers("extractor")[0].health == "unhealthy", pause=0.5)
    network.connect(extractor)
    assert_consistent(deployment, client)
    assert deployment.containers("extractor")[0].attrs["RestartCount"] == 0


def test_the_data_and_the_token_outlive_down_and_up(deployment):
    client = deployment.client()
    containers = deployment.containers()
    send(deployment, client, 4000)
    deployment.compose("stop")
    assert [container.wait()["StatusCode"] for container in containers] == [0] * len(containers)
    deployment.compose("down")
    with pytest.raises(PhrasemillError, match="No answer"):
        Client(deployment.url, retries=0).status()
    deployment.compose("up", "--detach")  # With no PHRASEMILL_PAIR, this time.
    assert_consistent(deployment, client)
    assert client.status().pair == "en-fr"


def test_a_dictionary_reaches_workers_that_have_no_file(deployment):
    write(Path("terms.tsv"), [("dog", "chien"), ("cat", "chat")]).chmod(0o644)
    mount = f"{Path('terms.tsv').absolute()}:/terms.tsv:ro"
    rebuild = ["phrasemill", "rebuild", "--dictionary", "/terms.tsv"]
    deployment.compose("stop", "coordinator")
    deployment.compose("run", "-T", "--rm", "--no-deps", "-v", mount, "coordinator", *rebuild)
    deployment.compose("up", "--detach")
    client = deployment.client()
    client.add("pets", [("dog cat", "chat chien")], wait=True)
    assert client.lookup("dog")[0].target == "chien"
    client.forget("pets")
    assert_consistent(deployment, client)


def test_a_parser_in_the_clones_folder_reaches_the_workers(deployment, parser):
    variable = {"PHRASEMILL_SOURCE_PARSER": f"/parsers/{parser.name}"}
    deployment.compose("up", "--detach", **variable)
    client = deployment.client()
    client.add("parsed", [("s1 s2", "t1 t2")], wait=True)
    assert client.lookup("s1 s2", corpora="parsed", all=True)[0].source_label == "NP"
    client.forget("parsed")
    deployment.compose("up", "--detach", PHRASEMILL_SOURCE_PARSER="none")
    assert_consistent(deployment, deployment.client())


def test_a_tagger_of_names_that_a_variable_gives_reaches_the_workers(deployment):
    Path("names").write_text("Alice B-PER\nsleeps O\n\nBob B-PER\neats O\nfish O\n\n" * 30)
    phrasemill("train", "ner", "names", "--language", "en", "-o", "ner")
    Path("ner").chmod(0o644)
    run = "run", "-T", "--rm", "--no-deps", "-v", f"{Path('ner').absolute()}:/ner:ro", "coordinator"
    deployment.compose("stop", "coordinator")
    deployment.compose(*run, "phrasemill", "rebuild", PHRASEMILL_SOURCE_NER="/ner")
    deployment.compose("up", "--detach")
    client = deployment.client()
    client.add("people", [("Alice sleeps", "Alicia dort")] * 2, wait=True)
    client.export("names.tsv", names=True, corpora=["people"])
    assert Path("names.tsv").read_text().splitlines()[1].startswith("Alice\tAlicia\t2\t")
    client.forget("people")
    assert_consistent(deployment, client)


def test_a_backup_brings_back_a_volume_that_was_lost(deployment):
    deployment.execute("phrasemill", "backup", "/tmp/copy")
    chunks, _ = deployment.containers("coordinator")[0].get_archive("/tmp/copy")
    with tarfile.open(fileobj=io.BytesIO(b"".join(chunks))) as archive:
        archive.extractall(filter="data")
    assert as_json("status", "-w", "copy")["pairs"] == deployment.sent.total()
    deployment.compose("down", "--volumes")
    mount = f"{Path('copy').absolute()}:/copy:ro"
    restore = ["phrasemill", "backup", "workspace", "-w", "/copy"]
    deployment.compose("run", "-T", "--rm", "--no-deps", "-v", mount, "coordinator", *restore)
    deployment.compose("up", "--detach")
    assert_consistent(deployment, deployment.client())


def test_the_store_moves_to_s3_and_back(deployment):
    network = deployment.engine.networks.get(f"{deployment.name}_default")
    up = ["-f", "docker-compose.yml", "-f", "docker-compose.s3.yml", "up", "--detach"]
    assert "set it to a bucket" in deployment.compose(*up, fails=True)
    with S3Server(host=network.attrs["IPAM"]["Config"][0]["Gateway"]) as server:
        deployment.compose(*up, PHRASEMILL_STORE=f"s3://{BUCKET}/mill", **server.variables)
        client = deployment.client()
        files_before = set(server.files("mill"))
        send(deployment, client, 4000)
        assert_consistent(deployment, client)
        assert any("/occurrences/" in path for path in set(server.files("mill")) - files_before)
        assert events(deployment.containers("reducer")[0], "job done")
        assert client.translate("s1 s2 s3")[0].target.count("t") == 3
        wait_until(lambda: events(deployment.containers("translator")[0], "job done"))
        texts = [write(side, [["s1 s2."]]) for side in ("source.txt", "target.txt")]
        assert client.align_documents(*texts).documents[0].source.sentences == ["s1 s2."]
        wait_until(lambda: events(deployment.containers("miner")[0], "job done"))
        secret = server.variables["AWS_SECRET_ACCESS_KEY"].encode()
        assert not any(secret in container.logs() for container in deployment.containers())
        deployment.compose(*up, PHRASEMILL_STORE="/store", **server.variables)
        deployment.client()
    deployment.compose("up", "--detach")
    assert_consistent(deployment, deployment.client())


def test_a_worker_from_outside_joins_with_the_password(deployment):
    files = ["-f", "docker-compose.yml", "-f", "docker-compose.remote.yml"]
    address = f"127.0.0.1:{free_port()}"
    up = [*files, "up", "--detach", "--scale", "aligner=0"]
    deployment.variables["PHRASEMILL_REDIS_LISTEN"] = address
    assert "long random string" in deployment.compose(*up, fails=True)
    deployment.variables["PHRASEMILL_REDIS_PASSWORD"] = "pa55word"
    deployment.compose(*up)
    client = deployment.client()
    refusal = phrasemill("worker", "aligner", "--redis", f"redis://{address}", code=1).stderr
    assert "password are right" in refusal
    with Part("worker", "aligner", "--redis", f"redis://:pa55word@{address}") as worker:
        send(deployment, client, 100)
        assert_consistent(deployment, client)
        assert worker.events("job done")


def test_an_encoder_reaches_the_aligners_and_downloads_are_shared(deployment):
    deployment.compose("down", "--volumes", "--timeout", 1)
    encoder = f"/parsers/{ENCODER.name}"
    deployment.compose("up", "--detach", PHRASEMILL_PAIR="en-fr", PHRASEMILL_ENCODER=encoder)
    client = deployment.client()
    client.add("encoded", list(synthetic_pairs(50)), wait=True)
    assert client.lookup("s1", all=True)
    column = "grep -rl similarities /store --include '*.parquet'"
    assert "/tokens/" in deployment.execute("sh", "-c", column)
    deployment.execute("sh", "-c", 'echo weights > "$HF_HOME/model"')
    shown = deployment.compose("exec", "-T", "aligner", "sh", "-c", 'cat "$HF_HOME/model"')
    assert shown == "weights\n"
