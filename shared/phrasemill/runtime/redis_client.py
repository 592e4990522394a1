"""Makes a Redis client from a user's URL, and explains the client's errors."""

import re
from typing import Any
from urllib.parse import SplitResult, urlsplit

import redis
from redis import exceptions
from redis.connection import parse_url

from phrasemill.errors import PhrasemillError, UsageError

# Long enough for a large model to cross a slow network.
SOCKET_SECONDS = 30
CONNECTION_ERRORS = (redis.ConnectionError, redis.TimeoutError)
SEE_REQUIREMENTS = '"What Redis must offer" in docs/recovery.md'

_VALKEY_SCHEME = re.compile(r"^valkey(?=s?://)", re.IGNORECASE)
_DATABASE_PATH = re.compile(r"/*\d*/*")
# A script's or a transaction's error has these words too, but not always the class.
_REPLICA_WORDS = "read only replica"


class ReplicaError(redis.ConnectionError):
    """The server is a replica. A new connection may reach the primary that has taken its place."""


_CLUSTER_ERRORS = (
    exceptions.AskError,
    exceptions.ClusterCrossSlotError,
    exceptions.ClusterDownError,
)
_REMEDIES: tuple[tuple[Any, str], ...] = (
    (ReplicaError, "It is a replica. Give the address of the primary."),
    (_CLUSTER_ERRORS, "It is in cluster mode. Name a server that is not."),
    (exceptions.NoPermissionError, f"Its ACL must allow all that {SEE_REQUIREMENTS} lists."),
    (exceptions.OutOfMemoryError, "It is full. Raise its maxmemory, or delete what others keep."),
    (exceptions.MaxClientsReachedError, "Raise its maxclients, or run fewer workers."),
    (exceptions.BusyLoadingError, "It is still starting."),
    (exceptions.ResponseError, f"The server refused a command. See {SEE_REQUIREMENTS}."),
    (Exception, "Check that it is running, and that the URL and password are right."),
)


def connect(url: str) -> redis.Redis:
    """Return a client of the server at a URL, or raise if the URL could be misread."""
    try:
        _check_parts(urlsplit(url))
        options = parse_url(_VALKEY_SCHEME.sub("redis", url))  # type: ignore[no-untyped-call]
        # Messages are bytes, whatever the other users of a shared URL want.
        options = {"socket_timeout": SOCKET_SECONDS, **options, "decode_responses": False}
        pool = redis.ConnectionPool(**options)
        pool.connection_class(**pool.connection_kwargs)  # Raises for an unknown option.
    except (ValueError, TypeError, redis.RedisError) as error:
        raise UsageError(
            "--redis takes a URL such as redis://host:6379, rediss://host or unix:///path, with "
            "only such options as redis-py knows. In a password, write #, / and ? as %23, %2F "
            "and %3F."
        ) from error
    _reconnect_after_failover(pool)
    return redis.Redis.from_pool(pool)


def address_of(url: str) -> str:
    """Return a URL without its password and options, so that it can be shown."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def explain_error(address: str, error: Exception) -> PhrasemillError:
    """Return the error to show a user for a failure of the server at an address."""
    remedy = next(remedy for kinds, remedy in _REMEDIES if isinstance(error, kinds))
    # redis-py begins a pipeline's error with the command, which may have a user's text in it.
    cause = str(error).rpartition(" of pipeline caused error: ")[2]
    return PhrasemillError(f"Cannot use Redis at {address}: {cause.rstrip('.')}. {remedy}")


def _check_parts(parts: SplitResult) -> None:
    """Raise for the parts of a URL that redis-py would ignore in silence."""
    is_tcp = parts.scheme != "unix"
    if parts.fragment or (is_tcp and ("@" in parts.path or "@" in parts.query.partition("=")[0])):
        raise ValueError("a character of the password has ended the host's part")
    if is_tcp and parts.netloc and not _DATABASE_PATH.fullmatch(parts.path):
        raise UsageError("--redis: a database is named by its number, as in redis://host/1.")


def _reconnect_after_failover(pool: redis.ConnectionPool) -> None:
    """Have a pool close its connections when one of them finds that its server is a replica."""

    class Connection(pool.connection_class):  # type: ignore[name-defined, misc]
        def read_response(self, *args: Any, **kwargs: Any) -> Any:
            try:
                return super().read_response(*args, **kwargs)
            except exceptions.ResponseError as error:
                if isinstance(error, exceptions.MasterDownError) or _REPLICA_WORDS in str(error):
                    self.disconnect()
                    pool.disconnect(inuse_connections=False)
                    raise ReplicaError(str(error)) from error
                raise

    pool.connection_class = Connection
