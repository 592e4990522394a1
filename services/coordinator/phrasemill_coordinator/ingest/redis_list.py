"""Takes pairs from a Redis list that any producer can push to. docs/service.md has the format.

Items are claimed, stored, and only then removed. The claim's name is stored with them, so after a
crash between the last two steps they are removed and not stored again. One coordinator reads the
list, and none reads past a claim of another workspace, which alone can tell what became of it.
"""

import re
import secrets
import time
from collections import defaultdict
from contextlib import suppress
from itertools import count
from typing import Any, cast

from redis import RedisError

from phrasemill.api.ingest.body_fields import read_fields, validate
from phrasemill.api.ingest.body_scanners import JsonScanner, MalformedError, MsgpackScanner
from phrasemill.api.ingest.input_specs import check_corpus_name
from phrasemill.api.ingest.posted_pairs import MAX_BODY_BYTES, PairList, PostedPair
from phrasemill.errors import ConflictError, UsageError
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.runtime.broker import KEY_TTL_SECONDS, LEASE_SECONDS, Broker, key
from phrasemill.storage import metadata
from phrasemill.system.logs import log_event
from phrasemill_coordinator.ingest.posts import PositionChange, Post, Posts
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

LIST = key("pairs")
CLAIM = key("pairs", "claim")  # A list: the workspace, the claim's name, and then its items.
READER = key("pairs", "reader")  # A lease: the reader's name, and a number that keeps changing.
# The workspace that the list is for. It outlasts the lease, so a pause does not give the list away.
WORKSPACE = key("pairs", "home")
DEFAULT_CORPUS = "redis"

_MAX_ITEMS, _MAX_CLAIM_BYTES = 500, 4 << 20  # For one transaction, unless one item is larger.
_SHOWN_BYTES = 1 << 20  # Of an unreadable item, in its reject.
_JSON_OBJECT = re.compile(rb"(?:\xef\xbb\xbf)?\s*\{")

# Redis runs each of these scripts as one step. Their keys are LIST, CLAIM, READER and WORKSPACE.
# A server at `maxmemory` refuses a script that begins by adding data, but lets one that has begun
# with a deletion go on. So each deletes first, or a full server's list could never be taken off it.
_IS_READER = "string.sub(redis.call('GET', KEYS[3]) or ARGV[1], 1, #ARGV[1]) == ARGV[1]"
_RENEW_LEASE = f"""
if {_IS_READER} and (redis.call('GET', KEYS[4]) or ARGV[3]) == ARGV[3] then
    redis.call('DEL', KEYS[3])
    redis.call('SET', KEYS[3], ARGV[1] .. ARGV[2], 'EX', {LEASE_SECONDS})
    redis.call('SET', KEYS[4], ARGV[3], 'EX', {KEY_TTL_SECONDS})
end
return redis.call('GET', KEYS[3])
"""
_RELEASE_LEASE = f"""
if {_IS_READER} and redis.call('GET', KEYS[4]) == ARGV[2] then
    redis.call('DEL', KEYS[3], KEYS[4])
end
"""
# Claims the first item of the list, and as many more as are within the limits. Of an item that is
# too large, it returns only enough to show that.
_CLAIM = f"""
local items, bytes = {{}}, 0
if not ({_IS_READER}) or redis.call('EXISTS', KEYS[2]) == 1 then return items end
while #items < {_MAX_ITEMS} do
    local item = redis.call('LINDEX', KEYS[1], #items)
    if not item or (#items > 0 and bytes + #item > {_MAX_CLAIM_BYTES}) then break end
    items[#items + 1], bytes = item, bytes + #item
end
if #items == 0 then return items end
redis.call('DEL', KEYS[2])
redis.call('RPUSH', KEYS[2], ARGV[2], ARGV[3], unpack(items))
items[1] = string.sub(items[1], 1, {MAX_BODY_BYTES + 1})
return items
"""
# Items are removed by value, which is right even if a producer pushed on the left. If a flush has
# taken the claim, any that look the same are new ones.
_END_CLAIM = """
if redis.call('LINDEX', KEYS[2], 1) ~= ARGV[1] then return end
if ARGV[2] == 'stored' then
    for _, item in ipairs(redis.call('LRANGE', KEYS[2], 2, -1)) do
        redis.call('LREM', KEYS[1], 1, item)
    end
end
redis.call('DEL', KEYS[2])
"""


class RedisList:
    """One coordinator's reader of the list."""

    def __init__(self, broker: Broker, live: LiveWorkspace, posts: Posts) -> None:
        self._redis, self._live, self._posts = broker.redis, live, posts
        self._options = ReadOptions.from_settings(live.settings)
        self._name, self._heartbeats = secrets.token_hex(8), count()
        self._other_readers: set[bytes] = set()  # Two values of its lease show that one is alive.
        with live.database.transaction() as catalog:
            self._workspace: str = catalog.get_metadata(metadata.IDENTITY)

    def consume(self, seconds: float) -> int:
        """Store the items that are waiting, or that come within `seconds`, and return how many."""
        if not self._is_reader():
            time.sleep(seconds)
            return 0
        with self._live.database.transaction() as catalog:
            last_claim = catalog.get_metadata(metadata.CLAIM)
        self._end_old_claim(last_claim)
        if not self._wait_for_item(seconds):
            return 0
        name = secrets.token_hex(16)
        items = self._eval(_CLAIM, self._name, self._workspace, name)
        if items:
            first, *others = self._as_posts(items)
            move = PositionChange(metadata.CLAIM, last_claim, name)
            self._posts.accept(first._replace(move=move), *others)
            self._eval(_END_CLAIM, name, "stored")
        return len(items)

    def release(self) -> None:
        """Give up the lease on the list, so that another workspace may read it."""
        with suppress(RedisError):
            self._eval(_RELEASE_LEASE, self._name, self._workspace)

    def _wait_for_item(self, seconds: float) -> bool:
        """Return whether the list has an item, or gets one within `seconds`."""
        if self._redis.exists(LIST):  # A full server would refuse the move.
            return True
        # Moving an item to where it already is waits for one without taking it.
        return self._redis.blmove(LIST, LIST, seconds, "LEFT", "LEFT") is not None  # type: ignore[arg-type]

    def _is_reader(self) -> bool:
        """Take or renew the lease on the list, and return whether this reader holds it.

        Once another reader has been seen alive, this one never does: the other's pairs must not
        come here if it restarts.
        """
        if len(self._other_readers) > 1:
            return False
        reader = self._eval(_RENEW_LEASE, self._name, next(self._heartbeats), self._workspace)
        if reader is None:
            if self._redis.exists(LIST):
                raise ConflictError(
                    f"{LIST} is for another workspace, whose coordinator is paused or was killed. "
                    f"Serve that one, or delete the key {WORKSPACE} to have its items come here."
                )
            return False
        if reader.decode().startswith(self._name):
            self._other_readers.clear()
            return True
        self._other_readers.add(reader)
        if len(self._other_readers) > 1:
            text = (
                f"Another coordinator reads {LIST}, so this one will not. To have a list of its "
                "own, it needs a database of its own, as in redis://host/1."
            )
            log_event("list in use", "warning", text=text)
        return False

    def _end_old_claim(self, last_claim: str | None) -> None:
        """End any claim that a crash left, removing its items only if they were stored."""
        if claim := cast(list[bytes], self._redis.lrange(CLAIM, 0, 1)):
            workspace, name = (part.decode() for part in claim)
            if workspace != self._workspace:
                raise ConflictError(
                    f"Another workspace was stopped while it took items from {LIST}. Serve that "
                    f"one for a moment, or delete the key {CLAIM} to have them all come here."
                )
            self._eval(_END_CLAIM, name, "stored" if name == last_claim else "not stored")

    def _eval(self, script: str, *arguments: str | int) -> Any:
        return self._redis.eval(script, 4, LIST, CLAIM, READER, WORKSPACE, *arguments)

    def _as_posts(self, items: list[bytes]) -> list[Post]:
        """Return one post for each corpus that the items name. An unreadable item is a reject."""
        by_corpus: dict[str, list[Pair | Reject]] = defaultdict(list)
        for item in items:
            try:
                corpus, pairs = _parse(item)
            except (ValueError, UsageError) as error:
                text = item[:_SHOWN_BYTES].decode(errors="backslashreplace")
                text = " ".join(text.splitlines())
                by_corpus[DEFAULT_CORPUS].append(Reject(LIST, 1, str(error).rstrip("."), text))
                continue
            checked = (pair.to_pair(LIST, n, self._options) for n, pair in enumerate(pairs, 1))
            by_corpus[corpus].extend(checked)
        return [Post(corpus, LIST, parsed) for corpus, parsed in by_corpus.items()]


def _parse(item: bytes) -> tuple[str, list[PostedPair]]:
    """Return an item's corpus and pairs, or raise an error that says what is wrong with it."""
    if len(item) > MAX_BODY_BYTES:
        raise ValueError(f"the item is over {MAX_BODY_BYTES >> 20} MB; push fewer pairs in each")
    scanner = JsonScanner if _JSON_OBJECT.match(item) else MsgpackScanner
    try:
        value = read_fields(scanner(item), PairList)
    except MalformedError:
        raise ValueError("the item is neither a JSON nor a msgpack object, in UTF-8") from None
    if not isinstance(value, dict) or not isinstance(value.get("corpus", ""), str):
        raise ValueError("the item is not an object of source, target and a corpus's name")
    corpus = check_corpus_name(value.get("corpus", DEFAULT_CORPUS))
    if "pairs" in value:
        return corpus, validate(PairList.model_validate, value).pairs
    return corpus, [validate(PostedPair.model_validate, value)]
