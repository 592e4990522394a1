"""A file of translation units, and the languages that it holds."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from phrasemill.errors import NothingToReadError
from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Skip, Unit

ROLES = (ORIGINAL, TRANSLATION)
_MAX_SHAPES, _MAX_LANGUAGES = 100_000, 1000
_ENGLISH_ORIGINALS = (InputFormat.PO, InputFormat.MO, InputFormat.QT)


class UnitShape(NamedTuple):
    """The properties of a unit that decide whether it is a pair."""

    languages: tuple[str, ...]
    filled: frozenset[str]
    skip_reason: Skip | None
    unconfirmed: frozenset[str]

    @classmethod
    def of(cls, unit: Unit) -> "UnitShape":
        filled = frozenset(language for language, text in unit.texts if text.strip())
        return cls(tuple(dict(unit.texts)), filled, unit.skip_reason, unit.unconfirmed)


class Document:
    """A file of translation units, which can be read any number of times."""

    def __init__(
        self,
        file: StoredFile,
        kind: InputFormat,
        read: Callable[[], Iterator[Unit]],
        notes: Sequence[str] = (),
    ) -> None:
        self.file, self.name, self.kind, self.notes = file, file.name, kind, notes
        self._read = read
        self.path_language: str | None = None  # Of its translations, if the file declares none.

    def read_units(self) -> Iterator[Unit]:
        if not (language := self.path_language):
            return self._read()
        return (
            unit._replace(texts=[(language if c == TRANSLATION else c, t) for c, t in unit.texts])
            for unit in self._read()
        )

    @cached_property
    def shapes(self) -> Counter[UnitShape]:
        """Count the units by shape. This reads them all, since a language may first come last."""
        shapes: Counter[UnitShape] = Counter()
        languages: set[str] = set()
        for unit in self.read_units():
            shapes[shape := UnitShape.of(unit)] += 1
            languages.update(shape.languages)
            if len(shapes) > _MAX_SHAPES or len(languages) > _MAX_LANGUAGES:
                raise NothingToReadError(
                    f"{self.name} has over {_MAX_LANGUAGES:,} languages, or over "
                    f"{_MAX_SHAPES:,} mixtures of them. Export two."
                )
        return shapes

    @cached_property
    def languages(self) -> list[str]:
        """Return the units' languages, the original's first. Undeclared ones are placeholders."""
        return list(dict.fromkeys(code for shape in self.shapes for code in shape.languages))

    @property
    def mixtures(self) -> list[tuple[str, ...]]:
        """Return each set of languages that some unit has together."""
        return list(dict.fromkeys(shape.languages for shape in self.shapes))

    def declared(self) -> list[str]:
        """Return the declared languages. A catalog's originals are English unless it says not."""
        assumed = {ORIGINAL: "en"} if self.kind in _ENGLISH_ORIGINALS else {}
        named = (assumed.get(language, language) for language in self.languages)
        return list(dict.fromkeys(language for language in named if language not in ROLES))
