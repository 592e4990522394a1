from pathlib import Path
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.languages import LanguagePair
from phrasemill.selection import Selection, format_of
from phrasemill.settings import MODEL_CAP
from phrasemill_cli import options
from phrasemill_cli.commands.export import check_output


def run(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE",
            help="Tab-separated pairs, `source ||| target` lines, or two files whose lines "
            "translate each other; plain or gzipped. - is standard input.",
        ),
    ] = None,
    pair: options.Pair = None,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    output: options.Output = None,
    tokenized: options.Tokenized = None,
    aligned: options.Aligned = False,
    encoding: options.Encoding = None,
    columns: options.Columns = None,
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="Store under this name, not the file's.")
    ] = None,
    append: Annotated[
        bool, typer.Option("--append", help="Add to a corpus, even pairs that it has already.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take out the corpus of the same name first.")
    ] = False,
    extract: options.Extract = None,
    max_length: options.MaxLength = None,
    max_tokens: options.MaxTokens = None,
    all: options.All = False,
    min_score: options.MinScore = None,
    min_count: options.MinCount = 1,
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
      phrasemill run corpus.zh corpus.en --pair zh-en -o phrases.tsv
    """
    from phrasemill_cli import main_job
    from phrasemill_coordinator.intake import Mode
    from phrasemill_coordinator.store.workspace import Workspace

    if append and replace:
        raise UsageError("--append keeps a corpus and --replace takes it out. Give one of them.")
    if corpus is not None and not (corpus.strip() and corpus.isprintable()):
        raise UsageError("--corpus needs a name of printable characters.")
    job = main_job.Job(
        files=files or [],
        workspace=Workspace(workspace),
        given={
            "pair": None if pair is None else LanguagePair.parse(pair),
            "tokenized": aligned or tokenized,
            "extract": extract,
            "max_length": max_length,
            "max_tokens": max_tokens,
        },
        aligned=aligned,
        encoding=encoding,
        columns=options.parse_columns(columns),
        corpus=corpus,
        mode=Mode.APPEND if append else Mode.REPLACE if replace else Mode.NEW,
        output=output,
        kind=format_of(output),
        selection=Selection(all, min_score, min_count, top),
        workers=workers,
        redis=redis,
        model_cap=model_cap,
    )
    if output:
        check_output(output, [*map(Path, job.files), *job.workspace.own_files()])
    main_job.perform(job)
