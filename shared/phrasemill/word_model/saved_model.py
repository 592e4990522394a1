"""A saved model: all that aligning needs, in one file of plain data."""

from typing import Any, NamedTuple

from pydantic import TypeAdapter

from phrasemill.ml.model_file import ModelFile
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import Settings
from phrasemill.text.dictionary import Dictionary

# Raise this, and keep reading the old one, whenever a released model would be read differently.
# That includes the views of a word, their hashes and the rows in `model.py`.
MODEL_FORMAT = 1

_SEAL = ModelFile(
    "model", MODEL_FORMAT, "Give a file that `align --save-model` wrote, or a workspace's folder."
)


class SavedModel(NamedTuple):
    settings: Settings
    counts: Counts  # The HMM layer.
    dictionary: Dictionary

    def to_bytes(self) -> bytes:
        parts = {"settings": self.settings._asdict(), "counts": self.counts.to_bytes()}
        return _SEAL.encode(parts | {"wordbook": self.dictionary.to_bytes()})

    @classmethod
    def from_bytes(cls, data: bytes, name: str) -> "SavedModel":
        return _SEAL.decode(data, name, cls._of)

    @classmethod
    def _of(cls, parts: dict[str, Any]) -> "SavedModel":
        settings = TypeAdapter(Settings).validate_python(parts["settings"])
        counts, book = Counts.from_bytes(parts["counts"]), Dictionary.from_bytes(parts["wordbook"])
        if not counts.is_sound() or len(book.terms) != len(book.translations):
            raise ValueError("the parts do not fit together")
        return cls(settings, counts, book)
