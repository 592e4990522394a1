"""A language's tagger and chunker, as plain data."""

from typing import Any, NamedTuple

from phrasemill.ml.crf_weights import CrfWeights
from phrasemill.ml.model_file import ModelFile
from phrasemill.trees.chunks import OUTSIDE

# Raise this, and keep reading the old one, whenever a released chunker would be read differently.
# That includes its features and their hashes.
CHUNKER_FORMAT = 1

_FILE = ModelFile("chunker", CHUNKER_FORMAT, "Give a file that `phrasemill train chunker` wrote.")


class Chunker(NamedTuple):
    """A part-of-speech tagger and a chunker. The fields' names are keys of the saved file."""

    tags: CrfWeights
    chunks: CrfWeights  # Its states are as `states_of` lists them.
    tokens: int  # The number of tokens that it was trained on.
    words: list[str]  # The commonest training words, which show what script it is for.

    def to_bytes(self) -> bytes:
        weights = {"tags": self.tags.to_parts(), "chunks": self.chunks.to_parts()}
        return _FILE.encode(self._asdict() | weights)

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "The chunker") -> "Chunker":
        """Read a saved chunker. Errors call it by `name`."""
        return _FILE.decode(data, name, cls._from_fields)

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> "Chunker":
        """Build a chunker from a saved file's fields, and check the order of its states."""
        tags = CrfWeights.from_parts(*fields["tags"])
        chunks = CrfWeights.from_parts(*fields["chunks"])
        if chunks.names != states_of(labels_of(chunks.names)):
            raise ValueError("the states are out of order")
        return cls(tags, chunks, int(fields["tokens"]), list(map(str, fields["words"])))


def states_of(labels: list[str]) -> list[str]:
    """Return the chunker's states: O, and then for each label its B- and its I- state."""
    return [OUTSIDE, *(f"{prefix}-{label}" for label in labels for prefix in "BI")]


def labels_of(states: list[str]) -> list[str]:
    """Return the chunk labels from which `states_of` made these states."""
    return [state[2:] for state in states[1::2]]
