from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.terminal import counted, printable
from phrasemill_cli.options import flags

if TYPE_CHECKING:
    from phrasemill_coordinator.queries import Answers


def backup(
    context: typer.Context,
    copy: Annotated[
        Path, typer.Argument(metavar="DIR", readable=False, help="A new folder, on this machine.")
    ],
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    config: flags.Config = None,
) -> None:
    """Copy a workspace at one instant, even while it is served.

    The copy is a workspace, so restoring is serving it, or backing it up to where it is needed.

    \b
      phrasemill backup backups/monday
      phrasemill lookup 火车站 -w backups/monday
    """
    from phrasemill_coordinator.catalog.database_file import DatabaseFile
    from phrasemill_coordinator.maintenance.backup import restore

    source, target = Destination(context, workspace, url), DatabaseFile(copy)
    if not target.is_vacant():
        raise UsageError(f"{copy} is in use, and a backup replaces nothing. Name a new folder.")

    def question(answers: "Answers") -> int:
        with closing(answers.dump()) as chunks:
            return restore(chunks, target)

    print(printable(f"Copied {counted(source.ask(question), 'pair')} to the workspace {copy}."))
