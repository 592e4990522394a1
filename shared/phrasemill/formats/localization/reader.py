"""From a document's units, in whatever languages, to the pairs that were asked for."""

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
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, checked_pair
from phrasemill.languages import LanguagePair

READERS: dict[InputFormat, Callable[[TextFile], Iterator[Unit]]] = {
    InputFormat.TMX: tmx.units,
    InputFormat.XLIFF: xliff.units,
    InputFormat.PO: po.units,
    InputFormat.TBX: tbx.units,
}
_ROLES = (ORIGINAL, TRANSLATION)
_MOST_SHAPES = 100_000
_SAMPLE = 200


class _Shape(NamedTuple):
    """All that decides whether a unit is a pair."""

    languages: tuple[str, ...]
    filled: frozenset[str]
    left_out: str | None


class Document:
    def __init__(self, file: TextFile, kind: InputFormat) -> None:
        self.file, self.name, self.kind = file, file.name, kind

    def units(self) -> Iterator[Unit]:
        return READERS[self.kind](self.file)

    @cached_property
    def shapes(self) -> Counter[_Shape]:
        """Reads it all, since a language may first come in the last unit."""
        shapes: Counter[_Shape] = Counter()
        for _, texts, left_out in self.units():
            filled = frozenset(language for language, text in texts if text.strip())
            shapes[_Shape(tuple(dict(texts)), filled, left_out)] += 1
            if len(shapes) > _MOST_SHAPES:
                raise NothingToReadError(
                    f"{self.name} has over {_MOST_SHAPES:,} mixtures of languages. Export two."
                )
        return shapes

    @cached_property
    def languages(self) -> list[str]:
        """The original's first."""
        return list(dict.fromkeys(one for shape in self.shapes for one in shape.languages))

    def declared(self) -> list[str]:
        """gettext's originals are English, unless a catalog says otherwise."""
        assumed = {ORIGINAL: "en"} if self.kind is InputFormat.PO else {}
        named = (assumed.get(language, language) for language in self.languages)
        return list(dict.fromkeys(language for language in named if language not in _ROLES))


class DocumentInput:
    def __init__(self, document: Document, options: ReadOptions) -> None:
        self.name, self.notes = document.name, list(document.file.notes)
        self._document, self._options = document, options
        if options.aligned:
            raise UsageError(f"--aligned reads a column of links, and {self.name} has none.")
        if not document.shapes:
            raise NothingToReadError(f"{self.name} has no usable pair: it has no unit of text.")
        self._sides = self._choose()
        skipped: Counter[str | None] = Counter()
        for shape, count in document.shapes.items():
            skipped[self._why_skipped(shape)] += count
        has_pairs = skipped.pop(None, 0)
        causes = ", ".join(f"{count:,} {why}" for why, count in skipped.most_common())
        if not has_pairs:
            raise NothingToReadError(
                f"{self.name} has no usable pair. Its units are: {causes}. "
                "Give a file that has been translated."
            )
        self.notes += [f"skipped {causes}"] * bool(skipped)

    def read(self) -> Generator[Pair | Reject]:
        for line, sources, targets in self.synonyms():
            yield checked_pair(self.name, Pair(line, sources[0], targets[0]), self._options)

    def line_count(self) -> None:
        return None

    def synonyms(self) -> Iterator[tuple[int, list[str], list[str]]]:
        """For each unit that is a pair, its line and all its texts on each side."""
        for line, texts, left_out in self._document.units():
            sources, targets = (
                [text for one in side for own, text in texts if own == one and text.strip()]
                for side in self._sides
            )
            if sources and targets and not left_out:
                yield line, sources, targets

    def _choose(self) -> tuple[list[str], list[str]]:
        held = [one for one in self._document.languages if one not in _ROLES]
        wanted = self._wanted()
        source, target = language_names.matches(self.name, held, wanted)
        if source == target != []:
            raise UsageError(f"Both sides are {wanted[0]}. Name two languages of {self.name}.")
        free = [role for role in _ROLES if role in self._document.languages]
        if not source and not target and len(free) == len(_ROLES):
            return self._by_their_text()
        # The pair supplies a language that the file leaves open.
        for own, other in ((source, target), (target, source)):
            beside = [s.languages for s in self._document.shapes if set(s.languages) & set(other)]
            if not own:
                own += [role for role in free if any(role in languages for languages in beside)]
        if missing := [code for code, own in zip(wanted, (source, target), strict=True) if not own]:
            missing = [one for one in missing if one not in self._document.declared()] or missing
            raise NothingToReadError(
                f"{self.name} has no {' and no '.join(missing)}: its languages are "
                f"{', '.join(self._document.declared()) or 'not declared'}. Check --pair. "
                "If the file's labels are wrong, name two of them with --columns."
            )
        if len(held) > len(source + target) or any(
            own[0] not in (code, *_ROLES) and "-" in code
            for code, own in zip(wanted, (source, target), strict=True)
        ):
            self.notes.append(f"it has {', '.join(held)}; reading {source[0]} and {target[0]}")
        return source, target

    def _wanted(self) -> Sequence[str]:
        if not (columns := self._options.columns):
            return self._options.pair
        codes = [language_names.language_of(str(column), self._options.pair) for column in columns]
        if not all(codes):
            raise UsageError(
                f"{self.name} has languages, not columns. Name two, as in --columns en-GB,fr."
            )
        return LanguagePair(*map(str, codes))

    def _by_their_text(self) -> tuple[list[str], list[str]]:
        self._sides = [ORIGINAL], [TRANSLATION]
        sample = list(islice(self.synonyms(), _SAMPLE))
        columns = [sources[0] for _, sources, _ in sample], [targets[0] for *_, targets in sample]
        if find_sides(columns, self._options.pair) == (0, 1):
            return self._sides
        self.notes.append(f"by their text, the translations are the {self._options.pair.source}")
        return [TRANSLATION], [ORIGINAL]

    def _why_skipped(self, shape: _Shape) -> str | None:
        filled = [not shape.filled.isdisjoint(side) for side in self._sides]
        if shape.left_out or all(filled):
            return shape.left_out
        if not shape.filled:
            return "with no text"
        lacks_a_side = any(set(side).isdisjoint(shape.languages) for side in self._sides)
        has_another = not set(shape.languages) <= {*self._sides[0], *self._sides[1]}
        return "in another language" if lacks_a_side and has_another else "untranslated"
