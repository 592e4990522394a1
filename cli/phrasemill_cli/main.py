"""The `phrasemill` command, and how its failures become messages and exit codes."""

import os
import signal
import sys
import traceback
from typing import Annotated

import typer

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.version import __version__
from phrasemill_cli.commands import export, lookup, read, run, status, tokenize
from phrasemill_cli.terminal import tell

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (run.run, lookup.lookup, export.export, status.status, read.read, tokenize.tokenize):
    app.command()(command)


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
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:  # `nohup` has set its own.
            signal.signal(number, signal.default_int_handler)
    try:
        app(prog_name="phrasemill")
    except PhrasemillError as error:
        tell(f"Error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except Exception as error:
        if os.environ.get("PHRASEMILL_DEBUG"):
            traceback.print_exc()
        tell(f"Error: {type(error).__name__}: {error}")
        if not isinstance(error, OSError | MemoryError):
            tell("This is a bug. Run again with PHRASEMILL_DEBUG=1, and report what that prints.")
        sys.exit(1)
