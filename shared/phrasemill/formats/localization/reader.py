"""Conversion of a document's units, in whatever languages, into pairs of the requested two."""

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from itertools import islice

from phrasemill.errors import NothingToReadError, UsageError
from phrasemill.formats import stored_unit
from phrasemill.formats.languages import language_names
from phrasemill.formats.languages.identification import find_sides
from phrasemill.formats.localization.document import ROLES, Document, UnitShape
from phrasemill.formats.localization.units import (
    ORIGINAL,
    OTHER_LANGUAGE,
    TRANSLATION,
    Skip,
    Unit,
    skip_notes,
)
from phrasemill.formats.markup.segment_pairs import segment_pairs
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.languages import LanguagePair

_SAMPLE_UNITS = 200
_TOO_LONG = [("note", "Its codes and metadata were over 1 MB, so phrasemill did not keep them.")]


class DocumentInput:
    """An input that reads the pairs of two languages from a document."""

    def __init__(self, document: Document, options: ReadOptions) -> None:
        self.name, self.notes = document.name, list(document.notes)
        self._document, self._options = document, options
        if options.aligned:
            raise UsageError(f"--aligned reads a column of links, and {self.name} has none.")
        if not document.shapes:
            raise NothingToReadError(f"{self.name} has no usable pair: it has no unit of text.")
        self._sides = self._choose_sides()
        skipped: Counter[str | None] = Counter()
        for shape, count in document.shapes.items():
            skipped[self._skip_reason(shape)] += count
        has_unconfirmed = any(
            self._skip_reason(shape) and not self._skip_reason(shape, takes_unconfirmed=True)
            for shape in document.shapes
        )
        self.notes += skip_notes(self.name, "units", skipped, has_unconfirmed=has_unconfirmed)

    def read(self) -> Generator[Pair | Reject]:
        length = 0
        for unit, sources, targets in self._usable_units():
            source, target = sources[0], targets[0]
            pair = Pair(unit.line, unit.texts[source][1], unit.texts[target][1])
            kept = _stored_unit(unit, source, target)
            size = pair.character_count + len(kept or "")
            if kept and len(kept) > stored_unit.MAX_UNIT_LENGTH:
                kept = _stored_unit(Unit(0, unit.texts, metadata=_TOO_LONG), source, target)
            pair = pair._replace(unit=kept)
            items = (
                [check_pair(self.name, pair, self._options)]
                if unit.is_literal
                else segment_pairs(self.name, pair, self._options)
            )
            for item in items:
                # Any number of pairs may repeat one long code or id.
                length += size
                self._document.file.record_size("pairs", length)
                yield item

    def line_count(self) -> None:
        return None

    def synonyms(self) -> Iterator[tuple[list[str], list[str]]]:
        """Yield the source texts and the target texts of each unit that is a pair."""
        for unit, sources, targets in self._usable_units():
            yield [unit.texts[k][1] for k in sources], [unit.texts[k][1] for k in targets]

    def _usable_units(self) -> Iterator[tuple[Unit, list[int], list[int]]]:
        """Yield each unit that is a pair, with the indexes of its sources and of its targets."""
        usable = {shape for shape in self._document.shapes if not self._skip_reason(shape)}
        for unit in self._document.read_units():
            if UnitShape.of(unit) in usable:
                filled = [(k, tag) for k, (tag, text) in enumerate(unit.texts) if text.strip()]
                sources, targets = (
                    [k for code in side for k, tag in filled if tag == code] for side in self._sides
                )
                yield unit, sources, targets

    def _choose_sides(self) -> tuple[list[str], list[str]]:
        """Return the document's languages that stand for the source, and those for the target."""
        available = [name for name in self._document.languages if name not in ROLES]
        wanted = requested_languages(self.name, self._options)
        source, target = language_names.match_pair(
            self.name, available, wanted, self._document.mixtures
        )
        if source and source == target:
            raise UsageError(f"Both sides are {wanted[0]}. Name two languages of {self.name}.")
        roles = [role for role in ROLES if role in self._document.languages]
        if not source and not target and len(roles) == len(ROLES):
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
        is_inexact = any(side[0] not in (code, *ROLES) and "-" in code for code, side in sides)
        if len(available) > len(source + target) or is_inexact:
            self.notes.append(f"it has {', '.join(available)}; reading {source[0]} and {target[0]}")
        for code, side in sides:
            if len(side) > 1 and not set(side) & set(ROLES):
                self.notes.append(f"{', '.join(side)} are all read as {code}")
        return source, target

    def _sides_from_text(self) -> tuple[list[str], list[str]]:
        """Decide from their text whether the originals or the translations are the source."""
        self._sides = [ORIGINAL], [TRANSLATION]
        sample = list(islice(self.synonyms(), _SAMPLE_UNITS))
        columns = [sources[0] for sources, _ in sample], [targets[0] for _, targets in sample]
        if find_sides(columns, self._options.pair) == (0, 1):
            return self._sides
        self.notes.append(f"by their text, the translations are the {self._options.pair.source}")
        return [TRANSLATION], [ORIGINAL]

    def _skip_reason(self, shape: UnitShape, *, takes_unconfirmed: bool = False) -> str | None:
        """Return why units of this shape are not pairs, or None if they are."""
        marked, wanted = shape.skip_reason, {*self._sides[0], *self._sides[1]}
        if marked and marked.is_final:
            return marked
        if all(not shape.filled.isdisjoint(side) for side in self._sides):
            if takes_unconfirmed or self._options.unconfirmed:
                return None
            return marked or (Skip.UNCONFIRMED if shape.unconfirmed & wanted else None)
        if marked is Skip.NOT_TRANSLATABLE:
            return marked
        if not shape.filled:
            return "with no text"
        lacks_a_side = any(set(side).isdisjoint(shape.languages) for side in self._sides)
        has_another = not set(shape.languages) <= wanted
        return OTHER_LANGUAGE if lacks_a_side and has_another else Skip.UNTRANSLATED


def requested_languages(name: str, options: ReadOptions) -> Sequence[str]:
    """Return the two languages that --columns names, or else the language pair."""
    if not options.columns:
        return options.pair
    codes = [language_names.language_of(str(column), options.pair) for column in options.columns]
    if not all(codes):
        raise UsageError(f"{name} has languages, not columns. Name two, as in --columns en-GB,fr.")
    return LanguagePair(*map(str, codes))


def _stored_unit(unit: Unit, source: int, target: int) -> str | None:
    """Return what a pair keeps of its unit, or None if that has nothing but its texts."""
    if unit.to_tmx:
        element = unit.to_tmx(source, target)
    elif any(value for _, value in unit.metadata):
        languages, texts = zip(unit.texts[source], unit.texts[target], strict=True)
        segments = list(map(stored_unit.plain_segment, texts))
        element = stored_unit.new_unit(unit.metadata, languages, segments)
    else:
        return None
    return stored_unit.to_text(element, stored_unit.MAX_UNIT_LENGTH)
