"""Tests of one running service, which is used in every way. Each test has its own corpora."""

import json
import os
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgpack
import pytest
import redis
from prometheus_client.parser import text_string_to_metric_families

from phrasemill import PhrasemillError
from phrasemill.api import client
from phrasemill.api.ingest.posted_pairs import MAX_BODY_BYTES
from tests.corpora import synthetic_pairs, write
from tests.processes import as_json, phrasemill, wait_until
from tests.services import Part, Served
from tests.workspaces import UNCONDITIONAL_FORMATS


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    os.chdir(folder := tmp_path_factory.mktemp("served"))
    with Served("-w", folder / "w") as service:
        service.workspace = folder / "w"
        yield service
        assert service.stop() == 0
        assert service.events("trouble") == service.events("request failed") == []


def test_a_post_is_answered_pair_by_pair_and_becomes_searchable(service):
    reply = service.post("posted", [("Cheese", "fromage"), ("", "vide"), ("a\tb\nc", "d")]).json()
    assert (reply["accepted"], [reject["index"] for reject in reply["rejected"]]) == (2, [1])
    assert "source is empty" in reply["rejected"][0]["reason"]
    query = {"first": reply["batches"][0], "last": reply["batches"][1], "wait": 60}
    wait_until(
        lambda: not service.http.get("/v1/corpora/posted/pending", params=query).json()["pending"]
    )
    entries = service.http.get("/v1/phrases", params={"q": "cheese", "all": True}).json()
    assert [(entry["source"], entry["target"]) for entry in entries] == [("Cheese", "fromage")]
    assert as_json("lookup", "cheese", "--all", "--url", service.url) == entries
    assert (
        as_json("lookup", "cheese", "--all", "-w", service.workspace, "--corpus", "posted")
        == entries
    )
    assert service.export("links", corpus="posted")[1].startswith("a b c\td\t")


def test_a_repeated_post_counts_once_even_at_the_same_moment(service):
    def post(pairs):
        return service.post("keyed", pairs, **{"Idempotency-Key": "one"})

    with ThreadPoolExecutor(6) as pool:
        replies = [reply.json() for reply in pool.map(post, [[("a", "b")]] * 6)]
    assert replies == [post([("a", "b")]).json()] * 6
    assert post([("other", "pairs")]).status_code == 409
    assert service.pair_count("keyed") == 1


def test_many_small_posts_all_count_and_end_up_in_few_batches(service):
    pairs = list(synthetic_pairs(240))
    for pair in pairs[:20]:
        service.client.add("trickle", [pair], wait=True)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda pair: service.client.add("trickle", [pair]), pairs[20:]))
    service.wait_until_idle()
    exported = [tuple(line.split("\t")[:2]) for line in service.export("links", corpus="trickle")]
    assert (exported[:20], sorted(exported)) == (pairs[:20], sorted(pairs))
    assert any(event["merged"] for event in service.events("batch aligned again"))
    assert service.client.lookup("s3")[0].target == "t3"


def test_the_client_sends_in_batches_and_numbers_rejects_across_them(service, monkeypatch):
    monkeypatch.setattr(client, "POST_PAIRS", 2)
    pairs = iter(
        [("one", "un"), ("two", "deux"), ("three", "trois"), ("\ud800", "x"), ("x" * 2**21, "y")]
    )
    receipt = service.client.add("批 量?", pairs, wait=True)
    assert (receipt.accepted, [reject.index for reject in receipt.rejected]) == (3, [3, 4])
    assert service.client.lookup("trois", reverse=True, all=True)[0].source == "three"
    service.client.export("out.tsv", all=True, corpora=["批 量?"])
    assert len(Path("out.tsv").read_text().splitlines()) == 4
    with pytest.raises(PhrasemillError, match="Pair 0 is not two strings"):
        service.client.add("dicts", [{"source": "a", "target": "b"}])


@pytest.mark.parametrize(
    ("request_", "code", "detail"),
    [
        (
            {"url": "/v1/corpora/c/pairs", "json": {"pairs": [{"source": "a"}]}},
            422,
            "pairs.0.target",
        ),
        (
            {"url": "/v1/corpora/c/pairs", "json": {"pairs": [{"source": 1, "target": ""}]}},
            422,
            "source",
        ),
        ({"url": "/v1/corpora/c/pairs", "data": {"pairs": "x"}}, 422, "Content-Type"),
        ({"url": "/v1/corpora/%0A/pairs", "json": {"pairs": []}}, 422, "corpus's name"),
        (
            {"url": "/v1/corpora/c/pairs", "json": {"pairs": [{"source": "a", "links": "0-0"}]}},
            422,
            "--aligned",
        ),
        ({"url": "/v1/phrases"}, 422, "query.q"),
        ({"url": "/v1/phrases?q=a&min_score=2"}, 422, "min_score"),
        ({"url": "/v1/export?format=docx"}, 422, "format"),
        ({"url": "/v1/export?format=tsv&corpus=nothing"}, 404, "'nothing'"),
        ({"url": "/v1/status", "headers": {"Host": "rebound.example"}}, 403, "Host"),
        ({"url": "/v1/status", "headers": {"Origin": "http://localhost:1"}}, 403, "Origin"),
        (
            {"url": "/v1/corpora/c/pairs", "json": {"pairs": []}, "headers": {"Origin": "null"}},
            403,
            "Origin",
        ),
    ],
)
def test_a_wrong_request_gets_an_error_that_names_the_fault(service, request_, code, detail):
    reply = service.http.request("POST" if "pairs" in request_["url"] else "GET", **request_)
    assert (reply.status_code, detail in reply.json()["detail"]) == (code, True)
    assert "access-control-allow-origin" not in reply.headers


def test_the_services_own_origin_is_let_in(service):
    assert service.http.get("/v1/status", headers={"Origin": service.url}).status_code == 200


@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_body_over_the_limit_is_refused_before_its_end(service, is_chunked):
    size = f"Content-Length: {MAX_BODY_BYTES + 1}"
    head = f"POST /v1/corpora/big/pairs HTTP/1.1\r\nHost: localhost\r\n{size}\r\n\r\n".encode()
    if is_chunked:
        head = head.replace(size.encode(), b"Transfer-Encoding: chunked")
        head += b"%x\r\n" % (2 * MAX_BODY_BYTES) + bytes(MAX_BODY_BYTES + 1)
    with socket.create_connection(("127.0.0.1", service.port)) as connection:
        connection.sendall(head)
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_ingest_skips_refuses_and_replaces_as_run_does(service):
    def ingest(rows, *flags, code=0):
        return phrasemill(
            "ingest", write("manual.tsv", rows), "--url", service.url, *flags, code=code
        )

    old, new = [("bolt", "boulon"), ("no target", "")], [("nut", "écrou")] * 2500
    result = ingest(old, "--wait")
    assert result.stdout == "1 pair searchable, 1 rejected.\n"
    assert "manual.tsv, line 2" in result.stderr
    assert service.client.lookup("bolt", all=True)
    assert "already has these pairs" in ingest(old).stderr
    assert "--replace" in ingest(new, code=1).stderr
    assert "conflicts with --pair de-fr" in ingest(new, "--pair", "de-fr", code=2).stderr
    ingest(new, "--replace", "--wait")
    assert service.client.lookup("bolt", all=True) == []
    assert service.client.lookup("nut", all=True)[0].count == 2500
    phrasemill("ingest", "-", "-w", service.workspace, "--corpus", "manual", stdin="a ||| b\n")
    assert service.pair_count("manual") == 2501


def test_after_forgetting_none_of_a_corpus_is_anywhere(service):
    service.client.add("kept", [("shared word", "mot commun")], wait=True)
    service.client.add("gone", [("shared secret", "secret commun"), ("secret", "")], wait=True)
    assert service.client.lookup("secret", all=True)
    assert "its 1 pair" in phrasemill("forget", "gone", "-w", service.workspace).stdout
    assert service.client.lookup("secret", all=True) == []
    assert "secret" not in str(service.client.lookup("commun", reverse=True, all=True))
    assert not any(
        "secret" in line for kind in UNCONDITIONAL_FORMATS for line in service.export(kind.value)
    )
    assert (
        "no corpus named 'gone'"
        in phrasemill("forget", "gone", "--url", service.url, code=1).stderr
    )


def test_an_export_that_nobody_reads_holds_up_no_post_and_shows_none(service):
    service.client.add("long", synthetic_pairs(3000, seed=5), wait=True)
    with service.http.stream("GET", "/v1/export", params={"all": True}) as reply:
        service.client.add("long", [("zzlate", "tard")], wait=True)
        assert b"zzlate" not in reply.read()
    assert service.client.lookup("zzlate", all=True)


def test_the_redis_list_takes_json_and_msgpack_and_rejects_the_rest(service):
    server = redis.Redis.from_url(service.events("serving")[0]["redis"])
    pair = {"source": "pushed", "target": "poussé"}
    items = [json.dumps(pair), msgpack.packb({"corpus": "listed", "pairs": [pair, pair]})]
    server.rpush("phrasemill:pairs", *items, b"\xc1 junk", '{"source": "only"}', "[1]")
    wait_until(lambda: not server.exists("phrasemill:pairs"))
    assert (service.pair_count("redis"), service.pair_count("listed")) == (1, 2)
    junk, partial, _ = service.export("rejects", corpus="redis")
    assert junk.endswith("\\xc1 junk")
    assert "target: Field required" in partial


def test_follow_reads_whole_lines_once_across_a_restart_and_a_new_file(service):
    def follow(path):
        return Part("ingest", path, "--follow", "--url", service.url)

    log = write("growing.tsv", [("first", "premier")])
    with follow(log) as follower, log.open("a") as writer:
        print("second\tdeuxième\nthird\ttrois", end="", file=writer, flush=True)
        follower.wait_for("up to line 2")
        follower.process.kill()
        print("ième\nbad line", file=writer)
    with follow(f"../{Path.cwd().name}/{log}") as follower:
        follower.wait_for("line 4: no tab")
        write("rotated", [("anew", "à nouveau")]).replace(log)
        follower.wait_for("up to line 1.")
        assert follower.stop() == 0
    service.wait_until_idle()
    exported = [line.split("\t")[1] for line in service.export("links", corpus="growing")]
    assert exported == ["premier", "deuxième", "troisième", "à nouveau"]


def test_status_metrics_and_openapi_describe_the_service(service):
    service.client.add('say "hi"\\', [("hi", "salut")], wait=True)
    service.wait_until_idle()
    status = service.client.status()
    assert min(status.workers.values()) >= 1
    assert set(status.queues) == {"aligner", "extractor", "filter"}
    assert min(status.throughput, status.disk) > 0
    assert status.phrases == len(service.export("moses"))
    families = {
        f.name: f.samples for f in text_string_to_metric_families(service.http.get("/metrics").text)
    }
    assert families["phrasemill_pairs"][0].value == status.pairs
    assert {"corpus": 'say "hi"\\'} in [s.labels for s in families["phrasemill_corpus_pairs"]]
    assert "Throughput" in phrasemill("status", env={"PHRASEMILL_URL": service.url}).stdout
    assert service.http.get("/healthz").json() == {"healthy": True, "problems": []}
    paths = service.http.get("/openapi.json").json()["paths"]
    assert {"/v1/corpora/{name}/pairs", "/v1/corpora/{name}", "/v1/phrases"} <= set(paths)


def test_what_cannot_share_the_workspace_or_the_port_says_so(service):
    assert "phrasemill ingest" in phrasemill("rebuild", "-w", service.workspace, code=1).stderr
    assert "--port" in phrasemill("serve", "--pair", "en-fr", "--port", service.port, code=1).stderr
    assert not Path("phrasemill-workspace").exists()
