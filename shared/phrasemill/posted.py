"""Pairs as programs send them, over HTTP or through the Redis list."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

LARGEST_BODY = 32 << 20

_ERRORS_SHOWN = 3


class PostedPair(BaseModel):
    source: str
    target: str


class PairList(BaseModel):
    pairs: list[PostedPair]


def explain(errors: Sequence[Mapping[str, Any]]) -> str:
    """Pydantic's findings as one line that names each field, and repeats none of the input."""
    found = [f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in errors[:_ERRORS_SHOWN]]
    more = [f"and {len(errors) - len(found)} more"] if len(errors) > len(found) else []
    return "; ".join(found + more)
