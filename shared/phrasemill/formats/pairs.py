"""Sentence pairs as they are read, rejected lines, and the checks that tell them apart."""

import re
from collections.abc import Generator
from typing import NamedTuple, Protocol

from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.text_file import MAX_LINE_BYTES
from phrasemill.formats.pharaoh import check_links, swap_links
from phrasemill.formats.stored_unit import MAX_UNIT_LENGTH, with_sides_swapped
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair
from phrasemill.settings import MAX_TOKENS, TOKEN_LIMIT, TOKENIZER_VERSION, Settings
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import clean_text, tokenizer
from phrasemill.trees.leaves import fit_to_sentence
from phrasemill.trees.tree import Tree, is_well_formed

_TAB_OR_NEWLINE = re.compile(r"[\t\r\n]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_SHOWN_BYTES = 300
_ABSENT = "_"  # In a rejected pair's line: no links, or no tree.


class Pair(NamedTuple):
    """A sentence pair, with its line number and any links and parse trees that came with it."""

    line: int
    source: str
    target: str
    links: str | None = None
    source_tree: str | None = None  # As `Tree.pack` writes it.
    target_tree: str | None = None
    # Each side as it was written, if that differs: with its markup, and its own kinds of space.
    written_source: str | None = None
    written_target: str | None = None
    unit: str | None = None  # Its codes, id and metadata. See `stored_unit`.

    @classmethod
    def from_reject(cls, reject: "Reject") -> "Pair":
        """Recover the pair from a reject's text. The reject's `is_pair` must be true."""
        source, target, *rest = reject.text.split("\t")
        has_trees = len(rest) > 1
        others = (None if has_trees and cell == _ABSENT else cell for cell in rest)
        return cls(reject.line, source, target, *others)._replace(unit=reject.unit)

    @property
    def character_count(self) -> int:
        """Return the total length of the sentences and of all that came with them."""
        return sum(len(text) for text in self if text and isinstance(text, str))

    @property
    def as_written(self) -> tuple[str, str]:
        return self.written_source or self.source, self.written_target or self.target

    def swap_sides(self) -> "Pair":
        """Return the pair with its source and target exchanged."""
        return Pair(
            line=self.line,
            source=self.target,
            target=self.source,
            links=None if self.links is None else swap_links(self.links),
            source_tree=self.target_tree,
            target_tree=self.source_tree,
            written_source=self.written_target,
            written_target=self.written_source,
            unit=self.unit and with_sides_swapped(self.unit),
        )


# The number of a pair's fields that say what was understood. The rest are only for exports.
UNDERSTOOD_FIELDS = Pair._fields.index("written_source")


class Reject(NamedTuple):
    """A line that cannot be used, with its location and the reason."""

    file: str
    line: int
    reason: str
    text: str
    is_pair: bool = False  # The text is a whole pair, which other settings may accept.
    unit: str | None = None  # That pair's.

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.reason}"


class Input(Protocol):
    """A source of pairs: one file, or several that are its parts. It can be read repeatedly."""

    name: str
    notes: list[str]  # What was decided about the file, for the user to check.

    def read(self) -> Generator[Pair | Reject]:
        """Yield the pairs and the rejects, from the start."""

    def line_count(self) -> int | None:
        """Return the number of lines, or None if the pairs are not one to a line."""


class ReadOptions(NamedTuple):
    """The settings and flags that decide how an input is read."""

    pair: LanguagePair
    tokenized: bool = False
    aligned: bool = False
    encoding: str | None = None
    columns: Columns | None = None
    max_tokens: int = MAX_TOKENS
    format: InputFormat | None = None
    keeps_order: bool = False  # Sides that look reversed draw a warning, and are not swapped.
    unconfirmed: bool = False  # Segments that are marked as unfinished are pairs too.
    tokenizer: int = TOKENIZER_VERSION

    @classmethod
    def from_settings(cls, settings: Settings) -> "ReadOptions":
        return cls(
            settings.pair,
            settings.tokenized,
            max_tokens=settings.max_tokens,
            tokenizer=settings.tokenizer,
        )

    @property
    def languages(self) -> tuple[str, ...]:
        """Return the two language codes, or none if the languages were not named."""
        return () if self.pair == UNKNOWN_PAIR else self.pair

    def clean(self, side: str) -> str:
        """Normalize a sentence as a workspace stores it."""
        return clean_text(side, tokenized=self.tokenized)


def clean_pair(file: str, pair: Pair, options: ReadOptions) -> Pair | Reject:
    """Normalize a pair and check its sides, trees and links. Return a reject if it fails."""
    line, raw_source, raw_target, links, source_tree, target_tree, *_ = pair
    source, target = options.clean(raw_source), options.clean(raw_target)
    try:
        source_tree = _check_side("source", source, source_tree, options.pair.source, options)
        target_tree = _check_side("target", target, target_tree, options.pair.target, options)
        if links is not None:
            check_links(links, token_count(source), token_count(target))
    except ValueError as error:
        return reject_pair(file, pair, str(error))
    written_source = pair.written_source or (None if source == raw_source else raw_source)
    written_target = pair.written_target or (None if target == raw_target else raw_target)
    return Pair(
        line,
        source,
        target,
        links,
        source_tree,
        target_tree,
        written_source,
        written_target,
        pair.unit,
    )


def reject_pair(file: str, pair: Pair, reason: str) -> Reject:
    """Return a reject that keeps the whole pair, so that other settings may accept it later."""
    return Reject(file, pair.line, reason, _as_line(pair), is_pair=True, unit=pair.unit)


def reject_invalid(file: str, pair: Pair, reason: str) -> Reject:
    """Return a reject for a pair that no settings would accept, and whose text may be anything."""
    cause, text = (part.encode(errors="replace") for part in (reason, _as_line(pair)))
    return Reject(file, pair.line, cause.decode(), text[:MAX_LINE_BYTES].decode(errors="ignore"))


def check_pair(file: str, pair: Pair, options: ReadOptions) -> Pair | Reject:
    """Check a pair that has not had a line's checks of size and encoding, and then clean it."""
    text = _as_line(pair)
    data, kept = (
        text.encode(errors="replace"),
        list(filter(None, (pair.written_source, pair.written_target, pair.unit))),
    )
    if len(data) > MAX_LINE_BYTES:
        reason, data = "the pair is over 1 MB; split it into sentences", data[:_SHOWN_BYTES]
    elif max(map(len, kept), default=0) > MAX_UNIT_LENGTH:
        reason = "the pair's markup and metadata are over 1 MB; remove some"
    elif data.decode() != text or any(map(_SURROGATE.search, kept)):
        reason = "the text has half a surrogate pair; send whole characters"
    elif pair.links is not None and not options.tokenized:
        reason = "links need a workspace that was made with --tokenized"
    else:
        return clean_pair(file, pair, options)
    return Reject(file, pair.line, reason, data.decode(errors="ignore"))


def _as_line(pair: Pair) -> str:
    """Format a pair as the tab-separated text that `Pair.from_reject` parses."""
    cells = [pair.source, pair.target, pair.links, pair.source_tree, pair.target_tree]
    if not (pair.source_tree or pair.target_tree):
        cells = cells[:2] if pair.links is None else cells[:3]
    return "\t".join(_ABSENT if c is None else _TAB_OR_NEWLINE.sub(" ", str(c)) for c in cells)


def _check_side(
    name: str, side: str, packed: str | None, language: str, options: ReadOptions
) -> str | None:
    """Raise ValueError if a side is unusable. Return any tree, refitted to the cleaned words."""
    if not side or side.isspace():
        raise ValueError(f"the {name} is empty; fill it in or remove the line")
    if packed is not None:
        if not is_well_formed(packed):
            raise ValueError(f"the {name}'s tree is damaged; send it again")
        tree = fit_to_sentence(Tree.unpack(packed), side, tokenized=options.tokenized)
        packed, tokens = tree.pack(), len(tree.words)
    elif (tokens := len(side)) > options.max_tokens:  # Spares nearly every side the tokenizer.
        tokenize = tokenizer(language, options.tokenizer, tokenized=options.tokenized)
        tokens = token_count(tokenize(side))
    if tokens > options.max_tokens:
        remedy = ", or raise --max-tokens (for a workspace that exists, with `rebuild`)"
        raise ValueError(
            f"the {name} has {tokens} tokens, over the limit of {options.max_tokens}; split it"
            + (remedy if options.max_tokens < TOKEN_LIMIT else "")
        )
    return packed
