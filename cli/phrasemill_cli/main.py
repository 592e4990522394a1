"""Assembles the `phrasemill` command, and turns its failures into messages and exit codes."""

import os
import select
import sys
import traceback
from typing import Annotated, Any, NoReturn

import typer

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.version import __version__
from phrasemill_cli import signals
from phrasemill_cli.commands import (
    align,
    align_documents,
    backup,
    check,
    detokenize,
    evaluate,
    export,
    filter,
    forget,
    ingest,
    lookup,
    match,
    mine,
    names,
    read,
    rebuild,
    run,
    serve,
    status,
    tokenize,
    train,
    translate,
    verdict,
)
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options.expansion import add_command
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.help_pages import CommandGroup

_STDOUT, _STDERR = 1, 2

app = typer.Typer(
    cls=CommandGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_SECTIONS: dict[str, list[Any]] = {
    "Make a table, and use it": [run.run, lookup.lookup, export.export, status.status],
    "Find sentence pairs": [align_documents.align_documents, mine.mine],
    "Translate with it": [match.match, translate.translate],
    "Keep it current": [serve.serve, ingest.ingest, serve.worker, serve.coordinator],
    "Improve it": [evaluate.evaluate, verdict.app, train.app],
    "With no workspace": [
        align.align,
        filter.filter,
        read.read,
        tokenize.tokenize,
        detokenize.detokenize,
        names.names,
    ],
    "Look after a workspace": [forget.forget, rebuild.rebuild, check.check, backup.backup],
}
for section, commands in _SECTIONS.items():
    for command in commands:
        if isinstance(command, typer.Typer):
            app.add_typer(command, rich_help_panel=section)
        else:
            add_command(app, command, rich_help_panel=section)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"phrasemill {__version__}")
        raise typer.Exit


@app.callback()
def _phrasemill(
    version: Annotated[
        bool, option("--version", "Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Parallel text in, a scored phrase table and a glossary out.

    \b
      phrasemill run corpus.tsv --pair zh-en -o phrase-table.gz
      phrasemill lookup 火车站
      phrasemill export --format glossary -o terms.xlsx
    """


def main() -> None:
    """Run the command that the arguments name, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="phrasemill")
    except SystemExit as exit_request:
        if exit_request.code and signals.was_interrupted():  # Typer has caught it.
            _fail(exit_request)
        # If the messages' reader has gone too, the work may have been cut short.
        if isinstance(exit_request.__context__, BrokenPipeError) and _closed_pipes() == [_STDOUT]:
            sys.exit(0)
        raise
    except (Exception, KeyboardInterrupt) as error:
        _fail(error)


def _closed_pipes() -> list[int]:
    """Return those of standard output and standard error that have lost their reader."""
    poll = select.poll()
    for descriptor in (_STDOUT, _STDERR):
        poll.register(descriptor, select.POLLERR)
    return [descriptor for descriptor, _ in poll.poll(0)]


def _fail(error: BaseException) -> NoReturn:
    """Report an error or an interruption, and exit with 2 for a usage error and otherwise 1."""
    if signals.was_interrupted():
        notify(signals.INTERRUPTED_MESSAGE)
    elif isinstance(error, PhrasemillError):
        notify(f"Error: {error}")
    else:
        if os.environ.get("PHRASEMILL_DEBUG"):
            traceback.print_exception(error)
        notify(f"Error: {type(error).__name__}: {error}")
        if not isinstance(error, OSError | MemoryError):
            notify("This is a bug. Run again with PHRASEMILL_DEBUG=1, and report what that prints.")
    sys.exit(2 if isinstance(error, UsageError) else 1)
