"""Finds out whether a Redis server offers what phrasemill needs. docs/recovery.md lists that."""

import secrets
from contextlib import suppress
from typing import Any

import redis
from redis import exceptions

from phrasemill.errors import PhrasemillError
from phrasemill.runtime.broker import Broker, key

_MIN_VERSION = (6, 2)  # The first with BLMOVE.
# Each command that the broker or RQ cannot do without, with arguments that store nothing for long.
# `{}` is a key that does not exist.
_TRIAL_COMMANDS = (
    *("TIME", "SCAN 0 COUNT 1", "MULTI", "EXEC"),
    *("SET {} 0 XX", "GET {}", "MGET {}", "EXISTS {}", "EXPIRE {} 1", "DEL {}", "UNLINK {}"),
    *("LLEN {}", "LRANGE {} 0 0", "LREM {} 1 0", "LPUSH {} 0", "RPUSH {} 0 0"),
    *("BLMOVE {} {} LEFT LEFT 0.001", "BLPOP {} 0.001", "DEL {}"),
    *("HSET {} 0 0", "HGETALL {}", "DEL {}", "SADD {} 0", "SMEMBERS {}", "SREM {} 0"),
    *("ZADD {} 0 0", "ZRANGE {} 0 0", "ZRANGEBYSCORE {} 0 0", "ZREMRANGEBYSCORE {} 1 1"),
    "ZREM {} 0",
)


def check_server(broker: Broker) -> None:
    """Raise an error that gives the reason, unless the server answers and can be used."""
    try:
        broker.redis.ping()
        _check_mode_and_version(broker)
        _try_commands(broker.redis)
    except (redis.RedisError, OSError) as error:
        raise broker.explain_error(error) from error


def server_warnings(broker: Broker) -> list[str]:
    """Return a warning if the server may delete keys that have no time to live."""
    memory = _info(broker.redis, "memory")
    policy = str(memory.get("maxmemory_policy"))
    if not (memory.get("maxmemory") and policy.startswith("allkeys")):
        return []
    return [
        f"Redis has the maxmemory-policy {policy}, so when it is full it may delete the list "
        f"{key('pairs')} with the items that are waiting there; set the policy to noeviction"
    ]


def _check_mode_and_version(broker: Broker) -> None:
    server = _info(broker.redis, "server")
    version = str(server.get("redis_version", ""))
    if "cluster" in (server.get("redis_mode"), server.get("server_mode")):
        reason = "it is in cluster mode. Name a server that is not."
    elif version and tuple(map(int, version.split(".")[:2])) < _MIN_VERSION:
        reason = f"its version is {version}. Use Redis 6.2 or later, or Valkey."
    else:
        return
    raise PhrasemillError(f"Cannot use Redis at {broker.address}: {reason}")


def _try_commands(client: redis.Redis) -> None:
    """Run each needed command in both namespaces, and raise the first error.

    A server that is full passes, since a service must start in order to take the list off it.
    """
    name = secrets.token_hex(8)
    with client.pipeline(transaction=False) as pipeline:
        for trial_key in (key("trial", name), f"rq:job:{name}"):
            for command in _TRIAL_COMMANDS:
                pipeline.execute_command(*command.replace("{}", trial_key).split())  # type: ignore[no-untyped-call]
        for reply in pipeline.execute(raise_on_error=False):
            if isinstance(reply, Exception) and "maxmemory" not in str(reply):
                raise reply


def _info(client: redis.Redis, section: str) -> dict[str, Any]:
    """Return a section of INFO, which is empty if the server does not allow that command."""
    with suppress(exceptions.ResponseError):
        return dict(client.info(section))
    return {}
