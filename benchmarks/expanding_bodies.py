"""Bodies within the limit on size that would take gigabytes to decode or to validate whole."""

from collections.abc import Callable
from typing import NamedTuple

import msgpack

MILLION = 1_000_000
PAIRS_ROUTE = "/v1/corpora/refused/pairs"

_PAIR = b'{"source":"a","target":"b"}'
_TOO_MANY_VALUES = "over 100,000 values"


class Body(NamedTuple):
    route: str | None  # None for one that only the Redis list can take.
    cause: str  # Words that the error has.
    content: Callable[[], bytes]

    @property
    def is_for_redis_list(self) -> bool:
        return self.route in (None, PAIRS_ROUTE)


def _list(item: bytes, count: int) -> bytes:
    return b"[%b]" % b",".join([item] * count)


def _field(name: str, item: bytes, count: int) -> bytes:
    return b'{"%b":%b}' % (name.encode(), _list(item, count))


def _pack(value: object) -> bytes:
    return bytes(msgpack.packb(value))


BODIES = {
    "language codes for fields": Body(
        PAIRS_ROUTE,
        "pairs.0.source",
        lambda: _field("pairs", '{"zh": "猫", "en": "cat"}'.encode(), MILLION),
    ),
    "empty objects": Body(PAIRS_ROUTE, "pairs.0.source", lambda: _field("pairs", b"{}", 1_400_000)),
    "one huge item": Body(
        PAIRS_ROUTE, _TOO_MANY_VALUES, lambda: _field("pairs", _list(b"[]", 10 * MILLION), 1)
    ),
    "huge unknown field": Body(
        PAIRS_ROUTE, _TOO_MANY_VALUES, lambda: _field("notes", b"{}", 10 * MILLION)
    ),
    "repeated field": Body(
        PAIRS_ROUTE, _TOO_MANY_VALUES, lambda: b"{%b}" % b",".join([b'"pairs":[]'] * 3 * MILLION)
    ),
    "deep nesting": Body(PAIRS_ROUTE, _TOO_MANY_VALUES, lambda: b'{"pairs":' + b"[" * 30 * MILLION),
    "msgpack of empty maps": Body(
        None, "pairs.0.source", lambda: _pack({"pairs": [{}] * 30 * MILLION})
    ),
    "msgpack of one huge item": Body(
        None, _TOO_MANY_VALUES, lambda: _pack({"pairs": [[[[]] * 5000] * 5000]})
    ),
    "bare list": Body("/v1/verdicts", "it is a list", lambda: _list(_PAIR, MILLION)),
    "pairs for verdicts": Body(
        "/v1/verdicts", "verdicts.0.verdict", lambda: _field("verdicts", _PAIR, MILLION)
    ),
    "numbers for terms": Body(
        "/v1/export?format=glossary", "terms.0", lambda: _field("terms", b"1", 15 * MILLION)
    ),
}
