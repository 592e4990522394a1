"""A sentence pair as read, or the reason that a line is not one."""

import re
from collections.abc import Generator
from typing import NamedTuple, Protocol

from phrasemill.formats.file_types import Columns, InputFormat
from phrasemill.formats.files.text_file import LONGEST_LINE
from phrasemill.formats.pharaoh import check_links, swap_links
from phrasemill.languages import UNNAMED, LanguagePair
from phrasemill.settings import MAX_TOKENS, MOST_TOKENS, Settings
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import cleaned, tokenizer
from phrasemill.trees.leaves import fitted
from phrasemill.trees.tree import Tree, is_sound

_BREAK = re.compile(r"[\t\r\n]")
_SHOWN_BYTES = 300
_ABSENT = "_"  # In a rejected pair's line: no links, or no tree.


class Pair(NamedTuple):
    line: int
    source: str
    target: str
    links: str | None = None
    source_tree: str | None = None  # Packed.
    target_tree: str | None = None

    @classmethod
    def of_reject(cls, reject: "Reject") -> "Pair":
        """The reject must be one that `is_pair`."""
        source, target, *rest = reject.text.split("\t")
        has_trees = len(rest) > 1
        others = (None if has_trees and cell == _ABSENT else cell for cell in rest)
        return cls(reject.line, source, target, *others)

    @property
    def characters(self) -> int:
        return sum(len(cell) for cell in self[1:] if isinstance(cell, str))

    def swapped(self) -> "Pair":
        links = None if self.links is None else swap_links(self.links)
        return Pair(self.line, self.target, self.source, links, self.target_tree, self.source_tree)


class Reject(NamedTuple):
    file: str
    line: int
    reason: str
    text: str
    is_pair: bool = False  # The text is a whole pair, which other settings may accept.

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.reason}"


class Input(Protocol):
    """One file of pairs, or several that are its parts. It can be read any number of times."""

    name: str
    notes: list[str]  # What was decided about the file, for the user to check.

    def read(self) -> Generator[Pair | Reject]: ...

    def line_count(self) -> int | None:
        """None if its pairs are not one to a line."""


class ReadOptions(NamedTuple):
    pair: LanguagePair
    tokenized: bool = False
    aligned: bool = False
    encoding: str | None = None
    columns: Columns | None = None
    max_tokens: int = MAX_TOKENS
    format: InputFormat | None = None
    keeps_order: bool = False  # Sides that look reversed draw a warning, and are not swapped.

    @classmethod
    def of(cls, settings: Settings) -> "ReadOptions":
        return cls(settings.pair, settings.tokenized, max_tokens=settings.max_tokens)

    @property
    def languages(self) -> tuple[str, ...]:
        return () if self.pair == UNNAMED else self.pair

    def clean(self, side: str) -> str:
        return cleaned(side, tokenized=self.tokenized)


def make_pair(file: str, given: Pair, options: ReadOptions) -> Pair | Reject:
    line, source, target, links, source_tree, target_tree = given
    source, target = options.clean(source), options.clean(target)
    try:
        source_tree = _checked_side("source", source, source_tree, options.pair.source, options)
        target_tree = _checked_side("target", target, target_tree, options.pair.target, options)
        if links is not None:
            check_links(links, token_count(source), token_count(target))
    except ValueError as error:
        return rejected(file, given, str(error))
    return Pair(line, source, target, links, source_tree, target_tree)


def rejected(file: str, pair: Pair, reason: str) -> Reject:
    return Reject(file, pair.line, reason, _as_line(pair), is_pair=True)


def refused(file: str, pair: Pair, reason: str) -> Reject:
    """For a pair that no settings would accept, and whose text may be anything."""
    why, text = (x.encode(errors="replace") for x in (reason, _as_line(pair)))
    return Reject(file, pair.line, why.decode(), text[:LONGEST_LINE].decode(errors="ignore"))


def checked_pair(file: str, pair: Pair, options: ReadOptions) -> Pair | Reject:
    """For a pair that did not come as a line of a file, so has had none of a line's checks."""
    text = _as_line(pair)
    data = text.encode(errors="replace")
    if len(data) > LONGEST_LINE:
        reason, data = "the pair is over 1 MB; split it into sentences", data[:_SHOWN_BYTES]
    elif data.decode() != text:
        reason = "the text has half a surrogate pair; send whole characters"
    elif pair.links is not None and not options.tokenized:
        reason = "links need a workspace that was made with --tokenized"
    else:
        return make_pair(file, pair, options)
    return Reject(file, pair.line, reason, data.decode(errors="ignore"))


def _as_line(pair: Pair) -> str:
    cells = [_ABSENT if cell is None else str(cell) for cell in pair[1:]]
    size = len(cells) if pair.source_tree or pair.target_tree else 2 + (pair.links is not None)
    return "\t".join(_BREAK.sub(" ", cell) for cell in cells[:size])


def _checked_side(
    name: str, side: str, packed: str | None, language: str, options: ReadOptions
) -> str | None:
    """Returns its tree, with the words as these options leave them."""
    if not side or side.isspace():
        raise ValueError(f"the {name} is empty; fill it in or remove the line")
    if packed is not None:
        if not is_sound(packed):
            raise ValueError(f"the {name}'s tree is damaged; send it again")
        tree = fitted(Tree.unpack(packed), side, tokenized=options.tokenized)
        packed, tokens = tree.pack(), len(tree.words)
    elif (tokens := len(side)) > options.max_tokens:  # Spares nearly every side the tokenizer.
        tokens = token_count(tokenizer(language, tokenized=options.tokenized)(side))
    if tokens > options.max_tokens:
        remedy = ", or raise --max-tokens (for a workspace that exists, with `rebuild`)"
        raise ValueError(
            f"the {name} has {tokens} tokens, over the limit of {options.max_tokens}; split it"
            + remedy * (options.max_tokens < MOST_TOKENS)
        )
    return packed
