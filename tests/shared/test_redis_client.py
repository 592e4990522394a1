"""Tests of Redis URLs, and of the checks that a server passes at the start."""

import pytest

from benchmarks.processes import RedisServer
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.redis_requirements import check_server, server_warnings
from tests.processes import free_port


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("valkey://host:7/2", {"host": "host", "port": 7, "db": 2}),
        ("valkeys://host?ssl_ca_certs=ca.pem", {"host": "host", "ssl_ca_certs": "ca.pem"}),
        ("redis://me:12%23c%2Fd@host/", {"host": "host", "username": "me", "password": "12#c/d"}),
        ("redis://host?password=a@b", {"host": "host", "password": "a@b"}),
        ("redis://host?decode_responses=true", {"decode_responses": False}),
        ("unix:///run/a@b.sock?db=3", {"path": "/run/a@b.sock", "db": 3}),
    ],
)
def test_a_url_is_read(url, expected):
    assert Broker(url).redis.connection_pool.connection_kwargs.items() >= expected.items()


@pytest.mark.parametrize(
    ("url", "remedy"),
    [
        ("redis://:12#secret@host", "%23"),
        ("redis://:12/secret@host", "%2F"),
        ("redis://:12?secret@host", "%3F"),
        ("redis://:secret@host/one", "named by its number"),
        ("redis://:secret@host/1/2", "named by its number"),
        ("redis://:secret@host?no_such_option=1", "options"),
        ("host:6379", "redis://host:6379"),
    ],
)
def test_a_url_that_would_be_misread_is_refused_without_showing_its_password(url, remedy):
    with pytest.raises(UsageError, match=remedy) as caught:
        Broker(url)
    assert "secret" not in str(caught.value)


def test_an_unreachable_server_is_named_without_its_password():
    with pytest.raises(PhrasemillError, match="Check that it is running") as caught:
        check_server(Broker("unix://:secret@/no/such.sock?password=secret"))
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ("resetkeys ~phrasemill:*", "permissions to access.*key.*ACL must allow"),
        ("resetkeys ~rq:*", "permissions to access.*key.*ACL must allow"),
        ("-time", "'time' command.*ACL must allow"),
        ("-blmove", "'blmove' command.*ACL must allow"),
        ("-multi", "'multi' command.*ACL must allow"),
    ],
)
def test_what_an_acl_denies_is_named(broker, rules, reason):
    check_server(broker)
    assert broker.redis.keys() == []
    broker.redis.execute_command("ACL", "SETUSER", "default", *rules.split())
    with pytest.raises(PhrasemillError, match=reason):
        check_server(broker)


@pytest.mark.parametrize("may_ask", [True, False])
def test_cluster_mode_is_named(may_ask):
    ports = ["--cluster-port", free_port(), "--bind", "127.0.0.1"]
    with RedisServer("--cluster-enabled", "yes", *ports) as server:
        broker = Broker(server.url)
        if not may_ask:
            broker.redis.execute_command("ACL", "SETUSER", "default", "-info")
        with pytest.raises(PhrasemillError, match="in cluster mode"):
            check_server(broker)


def test_a_replica_is_named(broker):
    broker.redis.replicaof("127.0.0.1", free_port())
    with pytest.raises(PhrasemillError, match="address of the primary"):
        check_server(broker)


@pytest.mark.parametrize(
    ("limit", "policy", "warnings"),
    [("1gb", "allkeys-lru", 1), (0, "allkeys-lru", 0), ("1gb", "volatile-lru", 0)],
)
def test_only_a_policy_that_may_delete_the_list_gets_a_warning(broker, limit, policy, warnings):
    broker.redis.config_set("maxmemory", limit, "maxmemory-policy", policy)
    assert len(server_warnings(broker)) == warnings


def test_a_value_may_be_larger_than_the_server_takes_at_once(broker):
    broker.redis.config_set("proto-max-bulk-len", "1mb")
    for value in (bytes(range(251)) * 20_000, b""):
        broker.write("phrasemill:large", value)
        assert broker.read("phrasemill:large") == value
