"""Tests of the coordinator and workers as separate commands, and of other ways to deploy."""

import resource
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
import redis

from phrasemill import Client, PhrasemillError
from phrasemill.runtime.broker import Broker
from tests.corpora import synthetic_pairs, write
from tests.faults import STAGES
from tests.processes import as_json, free_port, is_running, phrasemill, wait_until
from tests.services import Part, Served
from tests.workspaces import read_files


def test_workers_join_and_leave_and_a_new_corpus_does_not_wait_for_a_backlog(redis_url, broker):
    with ExitStack() as running:
        service = running.enter_context(Served("--redis", redis_url, command="coordinator"))
        service.client.add("backlog", synthetic_pairs(12_000))
        service.client.add("other", synthetic_pairs(1000, seed=1))
        first, last = service.client.add("backlog", [("urgent", "pressé")]).batches
        reply = service.http.get(
            "/v1/corpora/backlog/pending", params={"first": first, "last": last}
        )
        assert reply.json()["pending"] == 1
        health = service.http.get("/healthz")
        assert (health.status_code, "no aligner or" in health.text) == (503, True)
        wait_until(lambda: service.client.status().queues["aligner"] == 3)
        assert service.client.status().lag > 0
        first, other, _ = (
            running.enter_context(Part("worker", s, "--redis", redis_url)) for s in STAGES
        )
        first.wait_for("job done")
        assert first.stop() == 0
        assert b"aligner" not in b"".join(broker.redis.zrange("phrasemill:roll", 0, -1))
        running.enter_context(Part("worker", "aligner", "--redis", redis_url))
        service.wait_until_idle()
        order = [(event["corpus"], event["pairs"]) for event in service.events("batch searchable")]
        assert ("backlog", 1) in order[:3]
        assert ("other", 1000) in order[:5]
        assert service.events("batch lost") == []
        assert service.client.lookup("s3")[0].target == "t3"
        assert service.http.get("/healthz").status_code == 200
        redis.Redis.from_url(redis_url).shutdown(nosave=True)
        wait_until(lambda: "Cannot use Redis" in service.http.get("/healthz").text)
        assert service.client.add("offline", [("still", "encore")]).accepted == 1
        assert (other.stop(), service.stop()) == (0, 0)


@pytest.mark.recovery
def test_what_was_acknowledged_outlives_a_kill_and_the_client_waits_for_the_restart():
    port = free_port()
    with Served(port=port) as first:
        assert first.post("c", [("one", "un")], **{"Idempotency-Key": "k"}).is_success
        descendants = first.process.children(recursive=True)
    wait_until(lambda: not any(map(is_running, descendants)))
    with ThreadPoolExecutor() as pool:
        late = pool.submit(Client(first.url, retries=40).add, "c", [("two", "deux")], wait=True)
        with Served(port=port) as second:
            assert late.result().accepted == 1
            second.post("c", [("one", "un")], **{"Idempotency-Key": "k"})
            second.wait_until_idle()
            assert [second.client.lookup(w, all=True)[0].count for w in ("one", "two")] == [1, 1]
            second.client.add("left", synthetic_pairs(2000))
            descendants = second.process.children(recursive=True)
            assert second.stop() == 0
    assert not any(map(is_running, descendants))
    assert "2,002 pairs" in phrasemill("run").stdout
    assert (as_json("status")["pending"], as_json("lookup", "s3")[0]["target"]) == (0, "t3")


def test_a_token_is_needed_beyond_loopback_and_on_every_route_but_health(redis_url):
    assert "PHRASEMILL_TOKEN" in phrasemill("serve", "--host", "0.0.0.0", code=2).stderr
    token = {"PHRASEMILL_TOKEN": "s3cret"}
    flags = ["--redis", redis_url, "--allow-host", "mill.example"]
    with Served(*flags, command="coordinator", env=token) as service:
        authorized = {"Authorization": "Bearer s3cret"}
        routes = service.http.get("/openapi.json", headers=authorized).json()["paths"]
        for route, methods in {
            **routes,
            "/openapi.json": ["get"],
            "/internal/settings": ["get"],
        }.items():
            for method in methods:
                for headers in ({}, {"Authorization": "Bearer s3cre"}):
                    code = service.http.request(method, route, headers=headers).status_code
                    assert (code == 401) == (route != "/healthz"), route
        for host, code in (("mill.example:443", 200), ("other.example", 403)):
            assert (
                service.http.get("/v1/status", headers={**authorized, "Host": host}).status_code
                == code
            )
        assert service.client.status().pair == "en-fr"
        assert "PHRASEMILL_TOKEN" in phrasemill("status", "--url", service.url, code=1).stderr
        phrasemill("status", "--url", service.url, env=token)
        phrasemill("status")  # The private socket needs none.
        assert "s3cret" not in service.log.read_text()


def test_a_write_that_fails_is_refused_and_writes_go_on_once_there_is_room(redis_url):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, resource.RLIM_INFINITY))

    stored = 0
    with Served("--redis", redis_url, command="coordinator", preexec_fn=limit_files) as service:
        while (reply := service.post("c", synthetic_pairs(4000, seed=stored))).is_success:
            stored += 4000
        assert (reply.status_code, "disk has room" in reply.text) == (507, True)
        service.process.rlimit(resource.RLIMIT_FSIZE, (10_000, resource.RLIM_INFINITY))
        assert service.post("c", [("refused", "refusé")]).status_code == 507
        assert "disk" in str(service.client.status().problems)
        assert service.http.get("/healthz").status_code == 503
        service.process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        wait_until(lambda: "disk" not in str(service.client.status().problems))
        assert service.post("c", [("stored", "gardé")]).is_success
    assert as_json("status")["pairs"] == stored + 1 > 1


def test_with_no_service_ingest_does_the_work_itself():
    phrasemill("ingest", write("a.tsv", [("dog", "chien")]), "--pair", "en-fr")
    assert "a file of this name" in phrasemill("ingest", "a.tsv", "--follow", code=1).stderr
    with Part("ingest", write("b.tsv", [("cat", "chat")]), "--follow") as follower:
        follower.wait_for("Sent 1 pair")
        wait_until(lambda: as_json("lookup", "cat", "--all"))
        assert follower.stop() == 0
    phrasemill("forget", "a")
    assert [corpus["name"] for corpus in as_json("status")["corpora"]] == ["b"]


def test_forgetting_clears_the_disk_and_rebuild_gives_what_a_new_run_would():
    def on_disk():
        return b"".join(read_files(Path("phrasemill-workspace")).values())

    kept = write("kept.tsv", synthetic_pairs(300))
    secret = write("secret.tsv", [("Zq7Xj", "Kv9Wp")])
    first = phrasemill("run", kept, secret, "--pair", "en-fr", "--max-tokens", 6)
    assert " 0 rejected" not in first.stdout
    assert all(text in on_disk() for text in (b"secret.tsv", b"Zq7Xj"))
    phrasemill("forget", "secret")
    assert not any(text in on_disk() for text in (b"secret.tsv", b"Zq7Xj"))
    settings = ["--extract", "consistent", "--max-tokens", 20, "--tokenized", "--pair", "fr-en"]
    assert "300 pairs, 0 rejected" in phrasemill("rebuild", *settings).stdout
    fresh = phrasemill("run", kept, "--columns", "2,1", *settings, "-w", "fresh", "-o", "-", env={})
    again = phrasemill("run", kept, "--columns", "2,1", "-o", "-")
    assert "already has these pairs" in again.stderr
    assert again.stdout == fresh.stdout != ""


def test_a_client_with_nobody_to_talk_to_says_so():
    with pytest.raises(PhrasemillError, match="Check that phrasemill is running"):
        Client(f"http://127.0.0.1:{free_port()}", retries=1).status()


@pytest.mark.debian
def test_debians_redis_with_a_password_and_tls_works_as_the_embedded_server_does():
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"]
    certificate = ["-newkey", "rsa:2048", "-nodes", "-keyout", "key.pem", "-out", "cert.pem"]
    subprocess.run(
        ["openssl", "req", "-x509", *subject, *certificate], check=True, capture_output=True
    )
    port = free_port()
    Path("redis.conf").write_text(
        f'port 0\nbind 127.0.0.1\ntls-port {port}\nrequirepass pa55word\nsave ""\n'
        "tls-cert-file cert.pem\ntls-key-file key.pem\ntls-auth-clients no\n"
    )
    url = f"rediss://:pa55word@127.0.0.1:{port}?ssl_ca_certs={Path('cert.pem').absolute()}"
    command = [shutil.which("redis-server"), "redis.conf"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        ExitStack() as running,
    ):
        running.callback(server.kill)
        assert any("Ready to accept" in line for line in server.stdout)
        run_arguments = [
            "run",
            write("c.tsv", synthetic_pairs(2500)),
            "--pair",
            "en-fr",
            "-o",
            "-",
            "--all",
        ]
        assert (
            phrasemill(*run_arguments, "-w", "a", "--redis", url).stdout
            == phrasemill(*run_arguments).stdout
        )
        refusal = phrasemill(
            "worker", "filter", "--redis", url.replace("pa55", "pass"), code=1
        ).stderr
        assert ("password are right" in refusal, "password@" in refusal) == (True, False)
        service = running.enter_context(Served("--redis", url, command="coordinator"))
        workers = [running.enter_context(Part("worker", stage, "--redis", url)) for stage in STAGES]
        Broker(url).redis.rpush("phrasemill:pairs", '{"source": "wine", "target": "vin"}')
        wait_until(lambda: service.client.lookup("wine", all=True))
        assert [process.stop() for process in (*workers, service)] == [0] * 4
        assert not any("pa55word" in process.log.read_text() for process in (*workers, service))
