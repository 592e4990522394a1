"""The `phrasemill` command, and how its failures become messages and exit codes."""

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
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options.expansion import add_command
from phrasemill_cli.options.help_pages import CARE, IMPROVING, LIVE, MAKING, TOOLS, Commands

_OUTPUT, _ERRORS = 1, 2

app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_SECTIONS: dict[str, list[Any]] = {
    MAKING: [run.run, lookup.lookup, export.export, status.status],
    LIVE: [serve.serve, ingest.ingest, serve.worker, serve.coordinator],
    IMPROVING: [evaluate.evaluate],
    TOOLS: [align.align, filter.filter, read.read, tokenize.tokenize],
    CARE: [forget.forget, rebuild.rebuild, check.check, backup.backup],
}
for section, commands in _SECTIONS.items():
    for command in commands:
        add_command(app, command, rich_help_panel=section)
app.add_typer(verdict.app, name="verdict", rich_help_panel=IMPROVING)
app.add_typer(train.app, name="train", rich_help_panel=IMPROVING)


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
    """Parallel text in, a scored phrase table and a glossary out.

    \b
      phrasemill run corpus.tsv --pair zh-en -o phrase-table.gz
      phrasemill lookup 火车站
      phrasemill export --format glossary -o terms.xlsx
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="phrasemill")
    except SystemExit as ending:
        if ending.code and signals.was_interrupted():  # Typer has caught it.
            _fail(ending)
        # If the messages' reader has gone too, the work may have been cut short.
        if isinstance(ending.__context__, BrokenPipeError) and _unread() == [_OUTPUT]:
            sys.exit(0)
        raise
    except (Exception, KeyboardInterrupt) as error:
        _fail(error)


def _unread() -> list[int]:
    """Which of standard output and standard error have lost their reader."""
    poll = select.poll()
    for descriptor in (_OUTPUT, _ERRORS):
        poll.register(descriptor, select.POLLERR)
    return [descriptor for descriptor, _ in poll.poll(0)]


def _fail(error: BaseException) -> NoReturn:
    if signals.was_interrupted():
        notify(signals.MESSAGE)
    elif isinstance(error, PhrasemillError):
        notify(f"Error: {error}")
    else:
        if os.environ.get("PHRASEMILL_DEBUG"):
            traceback.print_exception(error)
        notify(f"Error: {type(error).__name__}: {error}")
        if not isinstance(error, OSError | MemoryError):
            notify("This is a bug. Run again with PHRASEMILL_DEBUG=1, and report what that prints.")
    sys.exit(2 if isinstance(error, UsageError) else 1)
