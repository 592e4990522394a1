"""A caller's choice of entries from the table, and of the type of file to save them in."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from phrasemill.api.decoder_options import DecoderOptions
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import FileType


@dataclass(frozen=True)
class Selection:
    """The conditions that a look-up or an export puts on entries."""

    all: bool = False  # Turns the filter off.
    min_score: float | None = None  # In place of the filter's own threshold.
    min_count: int | None = None  # By default 1, except in a glossary.
    top: int | None = None  # For each phrase, only its best translations.
    corpora: tuple[str, ...] = ()  # As if the workspace had no others.
    labels: tuple[str, ...] = ()  # Only entries that have one of these, on either side.
    heads: tuple[str, ...] = ()  # The same for head words.
    terms: tuple[str, ...] | None = None  # A glossary of these, in place of the corpus's own.
    exclude: tuple[str, ...] = ()  # A glossary without these.
    file_type: FileType | None = None  # In place of tab-separated text.
    origins: bool = False  # Links and spans are followed by each pair's file and line.
    decoder: DecoderOptions = DecoderOptions()  # noqa: RUF009 (it is frozen)
    names: bool = False  # A glossary of people, places and organizations.

    def __post_init__(self) -> None:
        if self.all and self.min_score is not None:
            raise UsageError("--all turns off the filter that --min-score sets. Give one of them.")
        if self.min_score is not None and not 0 <= self.min_score <= 1:
            raise UsageError("--min-score is a probability. Give a number from 0 to 1.")

    @classmethod
    def of(
        cls,
        all: bool,
        min_score: float | None,
        min_count: int | None,
        top: int | None,
        corpora: Iterable[str] | None,
        labels: Iterable[str] | None,
        heads: Iterable[str] | None,
    ) -> Self:
        """Make a selection from the arguments that look-ups and exports share."""
        return cls(
            all, min_score, min_count, top, as_tuple(corpora), as_tuple(labels), as_tuple(heads)
        )

    @property
    def is_syntactic(self) -> bool:
        return bool(self.labels or self.heads)

    @property
    def uses_filter_flags(self) -> bool:
        """Return whether it has a condition that only the entries of look-ups can meet."""
        return self.min_score is not None or self.is_syntactic

    @property
    def lists_terms(self) -> bool:
        return self.terms is not None or bool(self.exclude)


def as_tuple(names: Iterable[str] | None) -> tuple[str, ...]:
    """Return names as a tuple. One string is one name, and not its letters."""
    return (names,) if isinstance(names, str) else tuple(names or ())
