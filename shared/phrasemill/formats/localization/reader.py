"""Conversion of a document's units, in whatever languages, into pairs of the requested two."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.languages import language_names
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.localization import po, tbx, tmx, xliff
from phrasemill.formats.localization.units import ORIGINAL, TRANSLATION, Unit
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.languages import LanguagePair

READERS: dict[InputFormat, Callable[[TextFile], Iterator[Unit]]] = {
    InputFormat.TMX: tmx.read_units,
    InputFormat.XLIFF: xliff.read_units,
    InputFormat.PO: po.read_units,
    InputFormat.TBX: tbx.read_units,
}
_ROLES = (ORIGINAL, TRANSLATION)
_MAX_SHAPES, _MAX_LANGUAGES = 100_000, 1000
_SAMPLE_UNITS = 200


class _UnitShape(NamedTuple):
    """The properties of a unit that decide whether it is a pair."""

    languages: tuple[str, ...]
    filled: frozenset[str]
    skip_reason: str | None


class Document:
    """A TMX, XLIFF, PO or TBX file, with the languages that it holds."""

    def __init__(self, file: TextFile, kind: InputFormat) -> None:
        self.file, self.name, self.kind = file, file.name, kind

    def read_units(self) -> Iterator[Unit]:
        return READERS[self.kind](self.file)

    @cached_property
    def shapes(self) -> Counter[_UnitShape]:
        """Count the units by shape. This reads them all, since a language may first come last."""
        shapes: Counter[_UnitShape] = Counter()
        languages: set[str] = set()
        for _, texts, skip_reason in self.read_units():
            filled = frozenset(language for language, text in texts if text.strip())
            shapes[_UnitShape(tuple(dict(texts)), filled, skip_reason)] += 1
            languages.update(language for language, _ in texts)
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

    def declared(self) -> list[str]:
        """Return the declared languages. A PO file's originals are English unless it says not."""
        assumed = {ORIGINAL: "en"} if self.kind is InputFormat.PO else {}
        named = (assumed.get(language, language) for language in self.languages)
        return list(dict.fromkeys(language for language in named if language not in _ROLES))


class DocumentInput:
    """An input that reads the pairs of two languages from a document."""

    def __init__(self, document: Document, options: ReadOptions) -> None:
        self.name, self.notes = document.name, list(document.file.notes)
        self._document, self._options = document, options
        if options.aligned:
            raise UsageError(f"--aligned reads a column of links, and {self.name} has none.")
        if not document.shapes:
            raise NothingToReadError(f"{self.name} has no usable pair: it has no unit of text.")
        self._sides = self._choose_sides()
        skipped: Counter[str | None] = Counter()
        for shape, count in document.shapes.items():
            skipped[self._skip_reason(shape)] += count
        has_pairs = skipped.pop(None, 0)
        causes = ", ".join(f"{count:,} {why}" for why, count in skipped.most_common())
        if not has_pairs:
            raise NothingToReadError(
                f"{self.name} has no usable pair. Its units are: {causes}. "
                "Give a file that has been translated."
            )
        if skipped:
            self.notes.append(f"skipped {causes}")

    def read(self) -> Generator[Pair | Reject]:
        for line, sources, targets in self.synonyms():
            yield check_pair(self.name, Pair(line, sources[0], targets[0]), self._options)

    def line_count(self) -> None:
        return None

    def synonyms(self) -> Iterator[tuple[int, list[str], list[str]]]:
        """Yield the line, source texts and target texts of each unit that is a pair."""
        for line, texts, skip_reason in self._document.read_units():
            sources, targets = (
                [text for code in side for tag, text in texts if tag == code and text.strip()]
                for side in self._sides
            )
            if sources and targets and not skip_reason:
                yield line, sources, targets

    def _choose_sides(self) -> tuple[list[str], list[str]]:
        """Return the document's languages that stand for the source, and those for the target."""
        available = [name for name in self._document.languages if name not in _ROLES]
        wanted = self._requested_languages()
        source, target = language_names.match_pair(self.name, available, wanted)
        if source and source == target:
            raise UsageError(f"Both sides are {wanted[0]}. Name two languages of {self.name}.")
        roles = [role for role in _ROLES if role in self._document.languages]
        if not source and not target and len(roles) == len(_ROLES):
            return self._sides_from_text()
        # The pair supplies a language that the file leaves open.
        for side, other in ((source, target), (target, source)):
            beside = [s.languages for s in self._document.shapes if set(s.languages) & set(other)]
            if not side:
                side += [role for role in roles if any(role in codes for codes in beside)]
        sides = list(zip(wanted, (source, target), strict=True))
        if missing := [code for code, side in sides if not side]:
            declared = self._document.declared()
            missing = [name for name in missing if name not in declared] or missing
            raise NothingToReadError(
                f"{self.name} has no {' and no '.join(missing)}: its languages are "
                f"{', '.join(declared) or 'not declared'}. Check --pair. "
                "If the file's labels are wrong, name two of them with --columns."
            )
        is_inexact = any(side[0] not in (code, *_ROLES) and "-" in code for code, side in sides)
        if len(available) > len(source + target) or is_inexact:
            self.notes.append(f"it has {', '.join(available)}; reading {source[0]} and {target[0]}")
        return source, target

    def _requested_languages(self) -> Sequence[str]:
        """Return the two languages that --columns names, or else the language pair."""
        if not (columns := self._options.columns):
            return self._options.pair
        codes = [language_names.language_of(str(column), self._options.pair) for column in columns]
        if not all(codes):
            raise UsageError(
                f"{self.name} has languages, not columns. Name two, as in --columns en-GB,fr."
            )
        return LanguagePair(*map(str, codes))

    def _sides_from_text(self) -> tuple[list[str], list[str]]:
        """Decide from their text whether the originals or the translations are the source."""
        self._sides = [ORIGINAL], [TRANSLATION]
        sample = list(islice(self.synonyms(), _SAMPLE_UNITS))
        columns = [sources[0] for _, sources, _ in sample], [targets[0] for *_, targets in sample]
        if find_sides(columns, self._options.pair) == (0, 1):
            return self._sides
        self.notes.append(f"by their text, the translations are the {self._options.pair.source}")
        return [TRANSLATION], [ORIGINAL]

    def _skip_reason(self, shape: _UnitShape) -> str | None:
        """Return why units of this shape are not pairs, or None if they are."""
        filled = [not shape.filled.isdisjoint(side) for side in self._sides]
        if shape.skip_reason or all(filled):
            return shape.skip_reason
        if not shape.filled:
            return "with no text"
        lacks_a_side = any(set(side).isdisjoint(shape.languages) for side in self._sides)
        has_another = not set(shape.languages) <= {*self._sides[0], *self._sides[1]}
        return "in another language" if lacks_a_side and has_another else "untranslated"
