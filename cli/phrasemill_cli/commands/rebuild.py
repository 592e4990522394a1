"""The `rebuild` command."""

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.system.allocator import keep_freed_memory
from phrasemill_cli.display.run_summary import print_summary
from phrasemill_cli.options import groups


def rebuild(
    location: groups.Folder, configuration: groups.Configuration, stack: groups.Stack
) -> None:
    """Redo a workspace from its pairs, under any new settings.

    Stop `serve` first. Reversing --pair exchanges the two sides.

    \b
      phrasemill rebuild --extract consistent
    """
    keep_freed_memory()
    with location.own(stack) as workspace:
        workspace.rebuild(configuration)
        print_summary(workspace.finish_run(None, ExportFormat.MOSES, Selection()), location.path)
