"""A language's tagger and chunker, as plain data."""

from typing import Any, NamedTuple

from phrasemill.ml.crf_weights import CrfWeights
from phrasemill.ml.model_file import ModelFile
from phrasemill.trees.chunks import OUTSIDE

# Raise this, and keep reading the old one, whenever a released chunker would be read differently.
# That includes its features and their hashes.
CHUNKER_FORMAT = 1

_SEAL = ModelFile("chunker", CHUNKER_FORMAT, "Give a file that `phrasemill train chunker` wrote.")


class Chunker(NamedTuple):
    tags: CrfWeights
    chunks: CrfWeights  # Its states are as `states_of` lists them.
    tokens: int  # That it learnt from.
    words: list[str]  # Its commonest, by which its script can be told.

    def to_bytes(self) -> bytes:
        return _SEAL.encode(
            self._asdict() | {"tags": self.tags.plain(), "chunks": self.chunks.plain()}
        )

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "The chunker") -> "Chunker":
        return _SEAL.decode(data, name, cls._of)

    @classmethod
    def _of(cls, parts: dict[str, Any]) -> "Chunker":
        tags, chunks = CrfWeights.of(*parts["tags"]), CrfWeights.of(*parts["chunks"])
        if chunks.names != states_of(labels_of(chunks.names)):
            raise ValueError("the states are out of order")
        return cls(tags, chunks, int(parts["tokens"]), list(map(str, parts["words"])))


def states_of(labels: list[str]) -> list[str]:
    """Outside any chunk, and then for each label its first word and its other words."""
    return [OUTSIDE, *(f"{place}-{label}" for label in labels for place in "BI")]


def labels_of(states: list[str]) -> list[str]:
    return [state[2:] for state in states[1::2]]
