from typing import Annotated

import typer

from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.selection import Selection, saved_as
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import parse_columns
from phrasemill.settings import MODEL_CAP
from phrasemill.storage.folder import WorkspaceFolder
from phrasemill_cli import flag_values
from phrasemill_cli.chunkers import Chunkers
from phrasemill_cli.dictionaries import NamedBooks
from phrasemill_cli.options import flags
from phrasemill_cli.options.output_check import check_output


def run(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE",
            help="A table, a translation memory or catalog, two files whose lines translate each "
            "other, an archive or a folder. - is standard input.",
        ),
    ] = None,
    pair: flags.Pair = None,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    output: flags.Output = None,
    format: flags.Format = None,
    tokenized: flags.Tokenized = None,
    aligned: flags.Aligned = False,
    source_trees: flags.SourceTrees = None,
    target_trees: flags.TargetTrees = None,
    input_format: flags.ReadAs = None,
    encoding: flags.Encoding = None,
    columns: flags.Columns = None,
    corpus: flags.Corpus = None,
    append: flags.Append = False,
    replace: flags.Replace = False,
    aligner: flags.Aligner = None,
    strategies: flags.Strategies = None,
    dictionary: flags.Dictionaries = None,
    thesaurus: flags.Thesauri = None,
    no_dictionary: flags.NoDictionary = False,
    source_parser: flags.SourceParser = None,
    target_parser: flags.TargetParser = None,
    source_chunker: flags.SourceChunker = None,
    target_chunker: flags.TargetChunker = None,
    extract: flags.Extract = None,
    filter: flags.Filter = None,
    max_length: flags.MaxLength = None,
    max_tokens: flags.MaxTokens = None,
    all: flags.All = False,
    min_score: flags.MinScore = None,
    min_count: flags.MinCount = None,
    top: flags.Top = None,
    workers: flags.Workers = None,
    redis: flags.Redis = None,
    model_cap: flags.ModelCap = MODEL_CAP,
    config: flags.Config = None,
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
    from phrasemill.api.ingest.input_files import Files
    from phrasemill_cli.stack.embedded_stack import Stack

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
        check_output(output, WorkspaceFolder(workspace), inputs, makes_workspace=True)
    stack = Stack(redis, workers)
    if named.every and not redis and not WorkspaceFolder(workspace).exists():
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
