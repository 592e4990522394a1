from collections.abc import Iterator
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.output import write_output
from phrasemill.languages import LanguagePair
from phrasemill.settings import MAX_TOKENS
from phrasemill_cli import options
from phrasemill_cli.terminal import tell


def read(
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE", help="As for `run`.")] = None,
    pair: options.Pair = None,
    tokenized: options.Tokenized = None,
    aligned: options.Aligned = False,
    source_trees: options.SourceTrees = None,
    target_trees: options.TargetTrees = None,
    encoding: options.Encoding = None,
    columns: options.Columns = None,
    max_tokens: options.MaxTokens = None,
    config: options.Config = None,
) -> None:
    """Print the pairs as they are understood, in two columns. Changes nothing."""
    from phrasemill.formats.inputs import open_inputs, survey
    from phrasemill.formats.pairs import Pair, ReadOptions

    if not (files or source_trees or target_trees):
        raise UsageError("Name a file of sentence pairs: phrasemill read FILE --pair zh-en")
    if pair is None:
        raise UsageError("Name the languages, as in --pair zh-en.")
    reading = ReadOptions(
        LanguagePair.parse(pair),
        aligned or (not files if tokenized is None else tokenized),
        aligned,
        encoding,
        options.parse_columns(columns),
        max_tokens or MAX_TOKENS,
    )
    sources = open_inputs(files or [], reading, (source_trees, target_trees))
    for source in sources:
        survey(source)

    def lines() -> Iterator[bytes]:
        for source in sources:
            for note in source.notes:
                tell(f"{source.name}: {note}.")
            for item in source.read():
                if isinstance(item, Pair):
                    yield f"{item.source}\t{item.target}\n".encode()
                else:
                    tell(f"Rejected {item}.")

    write_output(None, lines())
