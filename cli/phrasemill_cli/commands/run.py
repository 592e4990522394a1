from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.kinds import parse_columns
from phrasemill.offers import Mode
from phrasemill.selection import Selection, saved_as
from phrasemill.settings import MODEL_CAP
from phrasemill_cli import flag_values, options
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.outputs import check_output
from phrasemill_coordinator.store.folder import Folder


def run(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE",
            help="A table, a translation memory or catalog, two files whose lines translate each "
            "other, an archive or a folder. - is standard input.",
        ),
    ] = None,
    pair: options.Pair = None,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    output: options.Output = None,
    format: options.Format = None,
    tokenized: options.Tokenized = None,
    aligned: options.Aligned = False,
    source_trees: options.SourceTrees = None,
    target_trees: options.TargetTrees = None,
    input_format: options.ReadAs = None,
    encoding: options.Encoding = None,
    columns: options.Columns = None,
    corpus: options.Corpus = None,
    append: options.Append = False,
    replace: options.Replace = False,
    aligner: options.Aligner = None,
    strategies: options.Strategies = None,
    dictionary: options.Dictionaries = None,
    thesaurus: options.Thesauri = None,
    no_dictionary: options.NoDictionary = False,
    source_parser: options.SourceParser = None,
    target_parser: options.TargetParser = None,
    source_chunker: options.SourceChunker = None,
    target_chunker: options.TargetChunker = None,
    extract: options.Extract = None,
    filter: options.Filter = None,
    max_length: options.MaxLength = None,
    max_tokens: options.MaxTokens = None,
    all: options.All = False,
    min_score: options.MinScore = None,
    min_count: options.MinCount = None,
    top: options.Top = None,
    workers: options.Workers = None,
    redis: options.Redis = None,
    model_cap: options.ModelCap = MODEL_CAP,
    config: options.Config = None,
) -> None:
    """Turn parallel text into a scored phrase table.

    A second run adds to the workspace. One that was interrupted goes on where it stopped, with
    the same command or with no FILE.

    \b
      phrasemill run corpus.tsv --pair zh-en -o phrase-table.gz
      phrasemill run corpus.zh corpus.en -o phrases.tsv
      phrasemill run memory.tmx --format glossary -o terms.xlsx
      phrasemill run --source-trees zh.conllu --target-trees en.conllu --pair zh-en
    """
    from phrasemill_cli.offering import Files
    from phrasemill_cli.stack.handle import Stack

    mode = Mode.of(append=append, replace=replace)
    how = aligned, encoding, parse_columns(columns), input_format, corpus, mode
    named = Files(files or [], *how, (source_trees, target_trees))
    given = flag_values.given_settings(
        pair,
        aligned or tokenized,
        extract,
        max_length,
        max_tokens,
        aligner,
        strategies,
        source_parser,
        target_parser,
    )
    if format and not output:
        raise UsageError(
            "--format is that of the output. Name it with -o FILE, or -o - to print it."
        )
    kind, selection = saved_as(output, format, None, Selection(all, min_score, min_count, top))
    books = NamedBooks(dictionary, thesaurus, no_dictionary, encoding)
    chunkers = Chunkers(source_chunker, target_chunker)
    if output:
        inputs = [*named.every, *books.files, *chunkers.files]
        check_output(output, Folder(workspace), inputs, makes_workspace=True)
    stack = Stack(redis, workers)
    if named.every and not redis and not Folder(workspace).exists():
        stack.start()  # The workers load while this process does.
    from phrasemill_cli import running

    running.perform(
        running.Job(
            named,
            workspace,
            given,
            output,
            kind,
            selection,
            workers,
            redis,
            model_cap,
            books,
            filter,
            chunkers,
        ),
        stack=stack,
    )
