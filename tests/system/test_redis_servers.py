"""Tests of a service on a Redis server that is locked down, is full or fails over."""

import json
import re
from pathlib import Path

import pytest
import redis

from benchmarks.processes import RedisServer
from tests.corpora import synthetic_pairs, write
from tests.processes import ROOT, free_port, phrasemill, wait_until
from tests.services import Served

pytestmark = pytest.mark.recovery

LIST = "phrasemill:pairs"


def item(source, target="mot"):
    return json.dumps({"source": source, "target": target})


def test_the_manuals_acl_is_enough(redis_server, broker):
    manual = (ROOT / "docs" / "recovery.md").read_text()
    rules = re.search(r"~phrasemill:[^`]*", manual)[0].split()
    broker.redis.execute_command("ACL", "SETUSER", "mill", "on", ">word", *rules)
    with Served("--redis", f"unix://mill:word@{redis_server.socket}") as service:
        broker.redis.rpush(LIST, item("wine", "vin"))
        service.client.add("posted", synthetic_pairs(2500), wait=True)
        wait_until(lambda: service.client.lookup("wine", all=True))
        assert service.stop() == 0
    assert service.events("trouble") == []
    denied = {entry["object"] for entry in broker.redis.acl_log()}
    # redis-py and RQ only try these, to name their connections.
    assert {name for name in denied if not name.startswith("client|")} == set()


@pytest.mark.parametrize("command", [["run", "a.tsv"], ["coordinator"], ["worker", "filter"]])
def test_each_command_stops_at_once_with_the_real_reason(redis_url, broker, command):
    write("a.tsv", [("dog", "chien")])
    broker.redis.execute_command("ACL", "SETUSER", "default", "-time")
    pair = [] if "worker" in command else ["--pair", "en-fr"]
    refusal = phrasemill(*command, *pair, "--redis", redis_url, code=1).stderr
    assert ("'time' command" in refusal, "password" in refusal) == (True, False)


def test_the_list_is_taken_off_a_server_that_it_has_filled(redis_url, broker):
    broker.redis.config_set("maxmemory", broker.redis.info("memory")["used_memory"] + (4 << 20))
    pushed = 0
    while True:
        try:
            pushed = broker.redis.rpush(LIST, item(f"s{pushed}") + " " * 2000)
        except redis.OutOfMemoryError:
            break
    with Served("--redis", redis_url) as service:
        wait_until(lambda: not broker.redis.exists(LIST))
        service.wait_until_idle()
        assert service.pair_count("redis") == pushed > 1000


def test_a_policy_that_may_delete_the_list_is_warned_of(redis_url, broker):
    broker.redis.config_set("maxmemory", "1gb", "maxmemory-policy", "allkeys-lru")
    with Served("--redis", redis_url, command="coordinator") as service:
        assert "allkeys-lru" in service.events("warning")[0]["text"]
        assert "Warning: Redis has the maxmemory-policy allkeys-lru" in phrasemill("status").stdout
        broker.redis.config_set("maxmemory-policy", "noeviction")
        assert service.client.status().warnings == []


def test_after_a_failover_work_goes_on_at_the_new_primary(redis_server, broker):
    with RedisServer() as promoted:
        # The link stands for a name in DNS, or a proxy, that follows the primary.
        (address := promoted.socket.with_name("primary")).symlink_to(redis_server.socket)
        with Served("--redis", f"unix://{address}") as service:
            service.client.add("before", synthetic_pairs(300), wait=True)
            Path(f"{address}.new").symlink_to(promoted.socket)
            Path(f"{address}.new").replace(address)
            broker.redis.replicaof("127.0.0.1", free_port())
            service.client.add("after", [("dog", "chien")])
            redis.Redis.from_url(promoted.url).rpush(LIST, item("wine", "vin"))
            for word in ("dog", "wine"):
                wait_until(lambda word=word: service.client.lookup(word, all=True))
            wait_until(lambda: service.http.get("/healthz").status_code == 200)
