"""The `phrasemill` command, and how its failures become messages and exit codes."""

import os
import sys
import traceback
from typing import Annotated, NoReturn

import typer

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.version import __version__
from phrasemill_cli import signals
from phrasemill_cli.commands import (
    align,
    backup,
    check,
    evaluate,
    export,
    filter,
    forget,
    ingest,
    lookup,
    read,
    rebuild,
    run,
    serve,
    status,
    tokenize,
    train,
    verdict,
)
from phrasemill_cli.terminal import tell

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    run.run,
    serve.serve,
    ingest.ingest,
    lookup.lookup,
    export.export,
    status.status,
    filter.filter,
    forget.forget,
    rebuild.rebuild,
    check.check,
    backup.backup,
    align.align,
    evaluate.evaluate,
    read.read,
    tokenize.tokenize,
    serve.worker,
):
    app.command()(command)
app.add_typer(verdict.app, name="verdict")
app.add_typer(train.app, name="train")
app.command("coordinator", help=serve.COORDINATOR_HELP)(serve.serve)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"phrasemill {__version__}")
        raise typer.Exit


@app.callback()
def _phrasemill(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Parallel text in, a scored phrase table out.

    \b
      phrasemill run corpus.tsv --pair zh-en -o phrase-table.gz
      phrasemill lookup 火车站
    """


def main() -> None:
    # No kernel uses BLAS, and its idle threads would take time from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="phrasemill")
    except SystemExit as ending:
        if ending.code and signals.was_interrupted():  # Typer has caught it.
            _fail(ending)
        raise
    except (Exception, KeyboardInterrupt) as error:
        _fail(error)


def _fail(error: BaseException) -> NoReturn:
    if signals.was_interrupted():
        tell(signals.MESSAGE)
    elif isinstance(error, PhrasemillError):
        tell(f"Error: {error}")
    else:
        if os.environ.get("PHRASEMILL_DEBUG"):
            traceback.print_exception(error)
        tell(f"Error: {type(error).__name__}: {error}")
        if not isinstance(error, OSError | MemoryError):
            tell("This is a bug. Run again with PHRASEMILL_DEBUG=1, and report what that prints.")
    sys.exit(2 if isinstance(error, UsageError) else 1)
