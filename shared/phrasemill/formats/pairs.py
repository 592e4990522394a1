"""A sentence pair as read, or the reason that a line is not one."""

import re
from typing import NamedTuple

from phrasemill.formats.lines import LONGEST_LINE
from phrasemill.formats.pharaoh import check_links
from phrasemill.languages import LanguagePair
from phrasemill.settings import MAX_TOKENS, Settings
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import split_at_spaces, tidy, tokenizer

_BREAK = re.compile(r"[\t\r\n]")
_SHOWN_BYTES = 300


class Pair(NamedTuple):
    line: int
    source: str
    target: str
    links: str | None = None


class Reject(NamedTuple):
    file: str
    line: int
    reason: str
    text: str
    is_pair: bool = False  # The text is two sides and any links, which other settings may accept.

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.reason}"


class ReadOptions(NamedTuple):
    pair: LanguagePair
    tokenized: bool = False
    aligned: bool = False
    encoding: str | None = None
    columns: tuple[int, int] | None = None  # Of the source and the target, from 0.
    max_tokens: int = MAX_TOKENS

    @classmethod
    def of(cls, settings: Settings) -> "ReadOptions":
        return cls(settings.pair, settings.tokenized, max_tokens=settings.max_tokens)

    def clean(self, side: str) -> str:
        return split_at_spaces(side) if self.tokenized else tidy(side)


def make_pair(
    file: str, line: int, source: str, target: str, links: str | None, options: ReadOptions
) -> Pair | Reject:
    pair = Pair(line, options.clean(source), options.clean(target), links)
    try:
        _check_side("source", pair.source, options.pair.source, options)
        _check_side("target", pair.target, options.pair.target, options)
        if links is not None:
            check_links(links, token_count(pair.source), token_count(pair.target))
    except ValueError as error:
        return rejected(file, Pair(line, source, target, links), str(error))
    return pair


def rejected(file: str, pair: Pair, reason: str) -> Reject:
    return Reject(file, pair.line, reason, _as_line(pair), is_pair=True)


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
        return make_pair(file, *pair, options)
    return Reject(file, pair.line, reason, data.decode(errors="ignore"))


def _as_line(pair: Pair) -> str:
    return "\t".join(_BREAK.sub(" ", cell) for cell in pair[1:] if isinstance(cell, str))


def _check_side(name: str, side: str, language: str, options: ReadOptions) -> None:
    if not side or side.isspace():
        raise ValueError(f"the {name} is empty; fill it in or remove the line")
    if len(side) <= options.max_tokens:  # Spares nearly every side the tokenizer.
        return
    tokens = token_count(tokenizer(language, tokenized=options.tokenized)(side))
    if tokens > options.max_tokens:
        raise ValueError(
            f"the {name} has {tokens} tokens, over the limit of {options.max_tokens}; "
            "split it, or raise --max-tokens (for a workspace that exists, with `rebuild`)"
        )
