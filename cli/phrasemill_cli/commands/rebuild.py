"""The `rebuild` command."""

from phrasemill_cli.display.run_summary import print_summary
from phrasemill_cli.options import groups


def rebuild(
    location: groups.Folder, configuration: groups.Configuration, stack: groups.AligningStack
) -> None:
    """Redo a workspace from its pairs, under any new settings.

    Stop `serve` first. Reversing --pair exchanges the two sides.

    \b
      phrasemill rebuild --extract consistent
    """
    with location.own(stack) as workspace:
        workspace.rebuild(configuration)
        print_summary(workspace.finish_run(), location.path)
