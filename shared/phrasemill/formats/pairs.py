"""A sentence pair as read, or the reason that a line is not one."""

from typing import NamedTuple

from phrasemill.formats.pharaoh import check_links
from phrasemill.languages import LanguagePair
from phrasemill.settings import MAX_TOKENS
from phrasemill.text.sentences import token_count
from phrasemill.text.tokenizer import split_at_spaces, tidy, tokenizer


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

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.reason}"


class ReadOptions(NamedTuple):
    pair: LanguagePair
    tokenized: bool = False
    aligned: bool = False
    encoding: str | None = None
    columns: tuple[int, int] | None = None  # Of the source and the target, from 0.
    max_tokens: int = MAX_TOKENS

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
        cells = (source, target) if links is None else (source, target, links)
        return Reject(file, line, str(error), "\t".join(cells))
    return pair


def _check_side(name: str, side: str, language: str, options: ReadOptions) -> None:
    if not side or side.isspace():
        raise ValueError(f"the {name} is empty; fill it in or remove the line")
    if len(side) <= options.max_tokens:  # Spares nearly every side the tokenizer.
        return
    tokens = token_count(tokenizer(language, tokenized=options.tokenized)(side))
    if tokens > options.max_tokens:
        raise ValueError(
            f"the {name} has {tokens} tokens, over the limit of {options.max_tokens}; "
            "split it into sentences, or raise --max-tokens"
        )
