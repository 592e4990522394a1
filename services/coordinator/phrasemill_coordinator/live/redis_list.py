"""Takes pairs from a Redis list that any producer can push to. docs/service.md has the format.

Items are claimed, stored, and only then removed. The claim's name is stored with them, so after a
crash between the last two steps they are removed and not stored again.
"""

import json
import secrets
from collections import defaultdict
from typing import Any, cast

import msgpack
from pydantic import ValidationError

from phrasemill.errors import UsageError
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, checked_pair
from phrasemill.offers import checked_name
from phrasemill.posted import LARGEST_BODY, PairList, PostedPair, explain
from phrasemill.queues.broker import Broker, key
from phrasemill_coordinator.live.books import Books
from phrasemill_coordinator.live.posts import Move, Post, Posts

LIST = key("pairs")
CLAIM = key("pairs", "claim")
DEFAULT_CORPUS = "redis"

_FACT = "claim"
_ITEMS_AT_ONCE = 500
_SHOWN_BYTES = 1 << 20  # Of an unreadable item, in its reject.

# The first items of the list, but no more than fill a body. Redis does this in one step.
_PEEK = """
local items, bytes = {}, 0
while #items < tonumber(ARGV[1]) and bytes < tonumber(ARGV[2]) do
    local item = redis.call('LINDEX', KEYS[1], #items)
    if not item then break end
    items[#items + 1], bytes = item, bytes + #item
end
return items
"""


class RedisList:
    def __init__(self, broker: Broker, books: Books, posts: Posts) -> None:
        self._redis, self._books, self._posts = broker.redis, books, posts
        self._options = ReadOptions.of(books.settings)

    def take(self, seconds: float) -> int:
        """Take the items that are waiting, or that come in time. Returns their number."""
        with self._books.database.transaction() as store:
            last = store.fact(_FACT)
        if claim := self._redis.get(CLAIM):
            name, items = msgpack.unpackb(claim)
            if name == last:
                self._release(items)
        # Moving an item to where it already is waits for one without taking it.
        if self._redis.blmove(LIST, LIST, seconds, "LEFT", "LEFT") is None:  # type: ignore[arg-type]
            return 0
        items = cast(list[bytes], self._redis.eval(_PEEK, 1, LIST, _ITEMS_AT_ONCE, LARGEST_BODY))
        if items:
            name = secrets.token_hex(16)
            self._redis.set(CLAIM, msgpack.packb([name, items]))
            first, *others = self._as_posts(items)
            self._posts.take(first._replace(move=Move(_FACT, last, name)), *others)
            self._release(items)
        return len(items)

    def _release(self, items: list[bytes]) -> None:
        with self._redis.pipeline() as pipeline:
            for item in items:  # By value, which is right even if a producer pushed on the left.
                pipeline.lrem(LIST, 1, item)  # type: ignore[arg-type]
            pipeline.delete(CLAIM)
            pipeline.execute()

    def _as_posts(self, items: list[bytes]) -> list[Post]:
        by_corpus: dict[str, list[Pair | Reject]] = defaultdict(list)
        for item in items:
            try:
                corpus, pairs = _parse(item)
            except (ValueError, UsageError) as error:
                text = item[:_SHOWN_BYTES].decode(errors="backslashreplace")
                text = " ".join(text.splitlines())
                by_corpus[DEFAULT_CORPUS].append(Reject(LIST, 1, str(error).rstrip("."), text))
                continue
            by_corpus[corpus] += [
                checked_pair(LIST, Pair(line, pair.source, pair.target), self._options)
                for line, pair in enumerate(pairs, 1)
            ]
        return [Post(corpus, LIST, found) for corpus, found in by_corpus.items()]


def _parse(item: bytes) -> tuple[str, list[PostedPair]]:
    if len(item) > LARGEST_BODY:
        raise ValueError(f"the item is over {LARGEST_BODY >> 20} MB; push fewer pairs in each")
    value = _decode(item)
    if not isinstance(value, dict) or not isinstance(value.get("corpus", ""), str):
        raise ValueError("the item is not an object of source, target and a corpus's name")
    corpus = checked_name(value.get("corpus", DEFAULT_CORPUS))
    try:
        if "pairs" in value:
            return corpus, PairList.model_validate(value).pairs
        return corpus, [PostedPair.model_validate(value)]
    except ValidationError as error:
        raise ValueError(explain(error.errors())) from None


def _decode(item: bytes) -> Any:
    try:
        is_json = item.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
        return json.loads(item) if is_json else msgpack.unpackb(item)
    except (ValueError, TypeError, RecursionError, msgpack.UnpackException):
        raise ValueError("the item is neither a JSON nor a msgpack object, in UTF-8") from None
