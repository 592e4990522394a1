"""A workspace's chunkers, each stored as the bytes of its file."""

from collections.abc import Mapping

from phrasemill.languages import SIDES
from phrasemill.storage.database import Transaction
from phrasemill.storage.resources import named_resources
from phrasemill.storage.resources.named_resources import ResourceKind

BySide = Mapping[int, bytes]


def read(catalog: Transaction) -> list[bytes]:
    """Return each side's chunker file, which is empty for a side that has none."""
    return [named_resources.read(catalog, ResourceKind.CHUNKER, side) for side in SIDES]


def find_changes(catalog: Transaction, wanted: BySide) -> BySide:
    """Return the chunkers that differ from the stored ones. An empty one is to be dropped."""
    stored = read(catalog) if wanted else []
    return {side: data for side, data in wanted.items() if data != stored[side]}


def apply_changes(catalog: Transaction, changed: BySide) -> list[str]:
    """Store what `find_changes` gave, and return messages for the user.

    After any change, every batch is due to be aligned again.
    """
    messages = []
    for side, data in changed.items():
        named_resources.write(catalog, ResourceKind.CHUNKER, SIDES[side], data)
        messages.append(f"{'Stored' if data else 'Dropped'} the {SIDES[side]}'s chunker.")
    return messages
