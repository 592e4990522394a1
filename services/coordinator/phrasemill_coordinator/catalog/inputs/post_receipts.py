"""Keeps the receipt of each post with an Idempotency-Key, so that a repeat counts once."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.api.replies import Receipt
from phrasemill.storage.database import Transaction, sql_in

# How long a key is remembered.
KEY_SECONDS = 7 * 24 * 3600


class StoredReceipt(NamedTuple):
    """A row of the table of receipts."""

    key: int
    corpus: str
    digest: int  # Of the post's pairs.
    reply: str
    received: float


def find(catalog: Transaction, keys: Sequence[int]) -> dict[int, tuple[int, Receipt]]:
    """Return the digest and the receipt for each of these keys that has been used."""
    rows = catalog.rows(f"SELECT key, digest, reply FROM receipts WHERE {sql_in('key', keys)}")
    return {key: (digest, Receipt.model_validate_json(reply)) for key, digest, reply in rows}


def add(catalog: Transaction, receipts: Sequence[StoredReceipt]) -> None:
    catalog.insert("receipts", ", ".join(StoredReceipt._fields), receipts)


def drop_expired(catalog: Transaction) -> None:
    catalog.execute("DELETE FROM receipts WHERE received < ?", time.time() - KEY_SECONDS)
