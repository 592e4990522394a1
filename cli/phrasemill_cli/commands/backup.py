"""The `backup` command."""

from pathlib import Path
from typing import Annotated

import typer

from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import printable
from phrasemill_cli.locations import locate
from phrasemill_cli.options import groups


def backup(
    copy: Annotated[
        Path, typer.Argument(metavar="DIR", readable=False, help="A new folder, on this machine.")
    ],
    location: groups.FolderOrUrl,
) -> None:
    """Copy a workspace at one instant, even while it is served.

    The copy is a workspace, so restoring is serving it, or backing it up to where it is needed.

    \b
      phrasemill backup backups/monday
      phrasemill lookup 火车站 -w backups/monday
    """
    pairs = location.read(lambda workspace: locate(copy).restore(workspace.dump()))
    print(printable(f"Copied {counted(pairs, 'pair')} to the workspace {copy}."))
