"""The segmenters and taggers of names that a user gives, as they are stored and sent."""

import zlib
from typing import NamedTuple

import msgpack

from phrasemill.languages import SIDES
from phrasemill.text.katakana.runs import Parts


class Segmentation(NamedTuple):
    """All that one segmenter flag names. A word is listed as its parts, of which most have one."""

    trained: bytes = b""  # A trained segmenter's file.
    katakana: tuple[Parts, ...] = ()
    words: tuple[Parts, ...] = ()

    def to_bytes(self) -> bytes:
        return zlib.compress(msgpack.packb(self), 1) if any(self) else b""

    @classmethod
    def from_bytes(cls, data: bytes) -> "Segmentation":
        return cls(*msgpack.unpackb(zlib.decompress(data), use_list=False)) if data else cls()


class TokenizerModels(NamedTuple):
    """Each side's packed `Segmentation`, and its tagger's file. The fields are named as flags."""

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

    @property
    def finds_names(self) -> bool:
        return bool(self.source_ner or self.target_ner)

    @property
    def trained_sides(self) -> list[int]:
        """Return the sides that have a trained segmenter."""
        return [side for side in (0, 1) if Segmentation.from_bytes(self.of_side(side)[0]).trained]


NO_MODELS = TokenizerModels()


def flag_of(field: str) -> str:
    """Return the flag that gives a field of `TokenizerModels`."""
    return f"--{field.replace('_', '-')}"
