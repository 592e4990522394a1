"""A caller's choices for the exports that a decoder reads."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

from phrasemill.errors import UsageError

DEFAULT_ORDER = 5
MIN_ORDER, MAX_ORDER = 2, 6  # What KenLM loads, unless it was compiled for more.
# Its phrases are held in memory. This is ten times a large test set.
MAX_TEST_SET_CHARACTERS = 2_000_000

_SHARE_REMEDY = "--keep takes a share of the table, as in --keep 50% or --keep 0.5."


class TableKind(StrEnum):
    DECODER = "decoder"  # Every pair that is consistent with the links, pruned for a decoder.
    ENTRIES = "entries"  # Those that look-ups show.


@dataclass(frozen=True)
class DecoderOptions:
    """Holds which table a decoder gets, how that is pruned, and the language model's order."""

    table: TableKind | None = None  # By default, the workspace's method and the other flags say.
    keep: float | None = None  # The share of the unpruned table.
    test_set: tuple[str, ...] | None = None  # Only what can translate these sentences.
    order: int | None = None

    def __post_init__(self) -> None:
        if self.keep is not None and not (
            isinstance(self.keep, int | float) and 0 < self.keep <= 1
        ):
            raise UsageError(_SHARE_REMEDY)
        if self.keep and self.table is TableKind.ENTRIES:
            raise UsageError("--keep prunes the decoder's table. Leave out --table entries.")
        if self.order not in (None, *range(MIN_ORDER, MAX_ORDER + 1)):
            raise UsageError(f"Give --order a number from {MIN_ORDER} to {MAX_ORDER}.")

    @property
    def model_order(self) -> int:
        return self.order or DEFAULT_ORDER

    @property
    def shapes_table(self) -> bool:
        """Return whether any option is about the phrase table."""
        return bool(self.table or self.keep) or self.test_set is not None


def parse_share(text: str) -> float:
    """Return the number in a share such as `50%` or `0.5`."""
    with suppress(ValueError):
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    raise UsageError(_SHARE_REMEDY)


def check_test_set(sentences: Iterable[str], name: str = "The test set") -> tuple[str, ...]:
    """Return a test set's sentences, or raise as soon as they are known to be too many."""
    kept, characters = [], 0
    for sentence in sentences:
        if (characters := characters + len(sentence) + 1) > MAX_TEST_SET_CHARACTERS:
            raise UsageError(
                f"{name} has over {MAX_TEST_SET_CHARACTERS:,} characters. Divide it, or leave "
                "--for out, since so much text needs most of the table."
            )
        if sentence.strip():
            kept.append(sentence)
    if not kept:
        raise UsageError(f"{name} has no sentence. Write one of the source language on each line.")
    return tuple(kept)
