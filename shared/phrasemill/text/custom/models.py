"""The segmenters and taggers of names that a user gives, as they are stored and sent."""

import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import msgpack

from phrasemill.languages import SIDES
from phrasemill.plurals import counted
from phrasemill.text.katakana.runs import Parts


class Segmentation(NamedTuple):
    """Holds one side's trained segmenter, katakana lexicon and list of words.

    A word is listed as its parts, of which most have one.
    """

    trained: bytes = b""  # A trained segmenter's file.
    katakana: tuple[Parts, ...] = ()
    words: tuple[Parts, ...] = ()

    def __str__(self) -> str:
        sizes = {"katakana run": len(self.katakana), "listed word": len(self.words)}
        lists = [counted(size, name) for name, size in sizes.items() if size]
        return " and ".join(["a trained segmenter", *lists] if self.trained else lists)

    def to_bytes(self) -> bytes:
        return zlib.compress(msgpack.packb(self), 1) if any(self) else b""

    @classmethod
    def from_bytes(cls, data: bytes) -> "Segmentation":
        return cls(*msgpack.unpackb(zlib.decompress(data), use_list=False)) if data else cls()


class TokenizerModels(NamedTuple):
    """Holds each side's packed `Segmentation` and tagger of names, in fields named as flags."""

    source_segmenter: bytes = b""
    target_segmenter: bytes = b""
    source_ner: bytes = b""
    target_ner: bytes = b""

    def of_side(self, side: int) -> tuple[bytes, bytes]:
        """Return a side's segmentation and its tagger."""
        return getattr(self, f"{SIDES[side]}_segmenter"), getattr(self, f"{SIDES[side]}_ner")

    def swapped(self) -> "TokenizerModels":
        return TokenizerModels(
            self.target_segmenter, self.source_segmenter, self.target_ner, self.source_ner
        )

    def descriptions(self) -> dict[str, str]:
        """Return, for each flag that has been given, what it was given."""
        return {
            flag_of(name): "a tagger" if "_ner" in name else _describe_segmentation(data)
            for name, data in self._asdict().items()
            if data
        }

    def describe_changes(self, new: Mapping[str, bytes]) -> list[str]:
        """Return a note for each model that some new ones would replace or drop."""
        after = self._replace(**new).descriptions()
        replaced = [flag_of(name) for name, data in new.items() if getattr(self, name) != data]
        return [
            f"{flag} had {before}, and now has {after.get(flag, 'nothing')}."
            for flag, before in self.descriptions().items()
            if flag in replaced
        ]

    @property
    def finds_names(self) -> bool:
        return bool(self.source_ner or self.target_ner)

    @property
    def trained_sides(self) -> list[int]:
        """Return the sides that have a trained segmenter."""
        return [side for side in (0, 1) if Segmentation.from_bytes(self.of_side(side)[0]).trained]


NO_MODELS = TokenizerModels()


@lru_cache(2)  # A service is often asked for its status, and its models do not change.
def _describe_segmentation(data: bytes) -> str:
    return str(Segmentation.from_bytes(data))


def flag_of(field: str) -> str:
    """Return the flag that gives a field of `TokenizerModels`."""
    return f"--{field.replace('_', '-')}"
