"""A workspace's chunkers: for each side, the bytes of a file, or none."""

from collections.abc import Mapping

from phrasemill.languages import SIDES
from phrasemill.storage import blobs
from phrasemill.storage.database import Transaction

BySide = Mapping[int, bytes]


def read(store: Transaction) -> list[bytes]:
    return [blobs.read(store, "FROM chunkers WHERE side = ?", side) for side in range(len(SIDES))]


def changes(store: Transaction, wanted: BySide) -> BySide:
    held = read(store) if wanted else []
    return {side: data for side, data in wanted.items() if data != held[side]}


def change(store: Transaction, changed: BySide) -> list[str]:
    """Store what `changes` gave, and make every batch due. Returns what to tell the user."""
    for side, data in changed.items():
        store.execute("DELETE FROM chunkers WHERE side = ?", side)
        if data:
            blobs.write(store, "chunkers", data, side=side)
        store.execute("UPDATE batches SET aligned_at = 0")
    return [
        f"{'Stored' if data else 'Dropped'} the {SIDES[k]}'s chunker."
        for k, data in changed.items()
    ]
