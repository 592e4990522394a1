"""Sentence pairs as they are read, rejected lines, and the checks that tell them apart."""

import re
from collections.abc import Generator
from typing import NamedTuple, Protocol

from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.text_file import MAX_LINE_BYTES
from phrasemill.formats.pharaoh import check_links, swap_links
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair
from phrasemill.settings import MAX_TOKENS, TOKEN_LIMIT, TOKENIZER_VERSION, Settings
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import clean_text, tokenizer
from phrasemill.trees.leaves import fit_to_sentence
from phrasemill.trees.tree import Tree, is_well_formed

_TAB_OR_NEWLINE = re.compile(r"[\t\r\n]")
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

    @classmethod
    def from_reject(cls, reject: "Reject") -> "Pair":
        """Recover the pair from a reject's text. The reject's `is_pair` must be true."""
        source, target, *rest = reject.text.split("\t")
        has_trees = len(rest) > 1
        others = (None if has_trees and cell == _ABSENT else cell for cell in rest)
        return cls(reject.line, source, target, *others)

    @property
    def character_count(self) -> int:
        """Return the total length of the sentences, links and trees."""
        texts = (self.source, self.target, self.links, self.source_tree, self.target_tree)
        return sum(len(text) for text in texts if isinstance(text, str))

    def swap_sides(self) -> "Pair":
        """Return the pair with its source and target exchanged."""
        links = None if self.links is None else swap_links(self.links)
        return Pair(self.line, self.target, self.source, links, self.target_tree, self.source_tree)


class Reject(NamedTuple):
    """A line that cannot be used, with its location and the reason."""

    file: str
    line: int
    reason: str
    text: str
    is_pair: bool = False  # The text is a whole pair, which other settings may accept.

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
    line, source, target, links, source_tree, target_tree = pair
    source, target = options.clean(source), options.clean(target)
    try:
        source_tree = _check_side("source", source, source_tree, options.pair.source, options)
        target_tree = _check_side("target", target, target_tree, options.pair.target, options)
        if links is not None:
            check_links(links, token_count(source), token_count(target))
    except ValueError as error:
        return reject_pair(file, pair, str(error))
    return Pair(line, source, target, links, source_tree, target_tree)


def reject_pair(file: str, pair: Pair, reason: str) -> Reject:
    """Return a reject that keeps the whole pair, so that other settings may accept it later."""
    return Reject(file, pair.line, reason, _as_line(pair), is_pair=True)


def reject_invalid(file: str, pair: Pair, reason: str) -> Reject:
    """Return a reject for a pair that no settings would accept, and whose text may be anything."""
    cause, text = (part.encode(errors="replace") for part in (reason, _as_line(pair)))
    return Reject(file, pair.line, cause.decode(), text[:MAX_LINE_BYTES].decode(errors="ignore"))


def check_pair(file: str, pair: Pair, options: ReadOptions) -> Pair | Reject:
    """Check a pair that has not had a line's checks of size and encoding, and then clean it."""
    text = _as_line(pair)
    data = text.encode(errors="replace")
    if len(data) > MAX_LINE_BYTES:
        reason, data = "the pair is over 1 MB; split it into sentences", data[:_SHOWN_BYTES]
    elif data.decode() != text:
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
