"""A name's place in a sentence, and the kinds of name that have a meaning here."""

from typing import NamedTuple

# The labels that corpora use for each kind.
PEOPLE = frozenset({"PER", "PERS", "PERSON", "PS", "NR", "NAME", "人名"})
PLACES = frozenset({"LOC", "LOCATION", "GPE", "PLACE", "LC", "NS", "地名"})
ORGANIZATIONS = frozenset({"ORG", "ORGANIZATION", "ORGANISATION", "OG", "NT", "COMPANY", "組織名"})


class Name(NamedTuple):
    """A name's first character or token, the one after its last, and its type."""

    start: int
    end: int
    type: str

    def is_of(self, labels: frozenset[str]) -> bool:
        return self.type.upper() in labels


class NamedSentence(NamedTuple):
    """A sentence, with the characters of its names."""

    text: str
    names: list[Name]


def pack_names(names: list[Name]) -> str:
    """Return a sentence's names as they are stored: `0:2:PER 5:6:LOC`."""
    return " ".join(f"{start}:{end}:{label}" for start, end, label in names)


def unpack_names(packed: str) -> list[Name]:
    fields = (name.split(":", 2) for name in packed.split())
    return [Name(int(start), int(end), label) for start, end, label in fields]
