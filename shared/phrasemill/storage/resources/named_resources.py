"""The table of resources, each of which has a kind, a name and a hash of its content."""

import hashlib
from enum import Enum, StrEnum, auto

from phrasemill.storage.database import Transaction


class Product(Enum):
    """What is made from a batch's pairs, in order. Each is made from the one before."""

    TOKENS = auto()
    LINKS = auto()
    PHRASES = auto()
    SCORES = auto()


class ResourceKind(StrEnum):
    DICTIONARY = "dictionary"
    CHUNKER = "chunker"
    TOKENIZER_MODEL = "tokenizer model"


# The first product that a change to a resource puts out of date.
INVALIDATES = {
    ResourceKind.DICTIONARY: Product.LINKS,
    ResourceKind.CHUNKER: Product.PHRASES,
    ResourceKind.TOKENIZER_MODEL: Product.TOKENS,  # Only `rebuild` makes those again.
}


def names(catalog: Transaction, kind: ResourceKind) -> list[str]:
    return catalog.values("SELECT name FROM resources WHERE kind = ? ORDER BY name", kind)


def read(catalog: Transaction, kind: ResourceKind, name: str) -> bytes:
    """Return a resource's data, or b"" if there is none of this name."""
    return (
        catalog.value("SELECT data FROM resources WHERE kind = ? AND name = ?", kind, name) or b""
    )


def write(catalog: Transaction, kind: ResourceKind, name: str, data: bytes) -> None:
    """Store a resource, or drop it if `data` is empty. What it affects is then due to be redone."""
    catalog.execute("DELETE FROM resources WHERE kind = ? AND name = ?", kind, name)
    if data:
        row = kind, name, hashlib.sha256(data).hexdigest(), data
        catalog.insert("resources", "kind, name, digest, data", [row])
    if INVALIDATES[kind] in (Product.LINKS, Product.PHRASES):  # One task makes both.
        catalog.execute("UPDATE batches SET pairs_at_alignment = 0")


def damaged(catalog: Transaction) -> list[tuple[str, str]]:
    """Return the kind and name of each resource that does not match its hash."""
    rows = catalog.stream("SELECT kind, name, digest, data FROM resources")
    return [
        (k, name) for k, name, digest, data in rows if hashlib.sha256(data).hexdigest() != digest
    ]
