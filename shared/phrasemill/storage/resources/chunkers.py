"""A workspace's chunkers, each stored as the bytes of its file."""

from collections.abc import Mapping

from phrasemill.languages import SIDES
from phrasemill.storage import blobs
from phrasemill.storage.database import Transaction

BySide = Mapping[int, bytes]


def read(store: Transaction) -> list[bytes]:
    """Return each side's chunker file, which is empty for a side that has none."""
    return [blobs.read(store, "FROM chunkers WHERE side = ?", side) for side in range(len(SIDES))]


def find_changes(store: Transaction, wanted: BySide) -> BySide:
    """Return the chunkers that differ from the stored ones. An empty one is to be dropped."""
    stored = read(store) if wanted else []
    return {side: data for side, data in wanted.items() if data != stored[side]}


def apply_changes(store: Transaction, changed: BySide) -> list[str]:
    """Store what `find_changes` gave, and return messages for the user.

    After any change, every batch is due to be aligned again.
    """
    messages = []
    for side, data in changed.items():
        store.execute("DELETE FROM chunkers WHERE side = ?", side)
        if data:
            blobs.write(store, "chunkers", data, side=side)
        store.execute("UPDATE batches SET aligned_at = 0")
        messages.append(f"{'Stored' if data else 'Dropped'} the {SIDES[side]}'s chunker.")
    return messages
