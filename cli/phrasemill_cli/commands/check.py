import typer

from phrasemill.errors import PhrasemillError
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.terminal import counted
from phrasemill_cli.options import flags


def check(
    context: typer.Context,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    json: flags.Json = False,
    config: flags.Config = None,
) -> None:
    """Report any total that differs from the stored batches.

    It changes nothing, and works while a service runs. It exits with 1 if it finds one.

    \b
      phrasemill check -w backups/monday
    """
    found = Destination(context, workspace, url).ask(lambda answers: answers.check())
    size = f"{counted(found.pairs, 'pair')} in {counted(found.batches, 'batch', 'batches')}"
    lines = found.differences or [f"No differences: {size}."]
    print(found.model_dump_json(indent=2) if json else "\n".join(lines), flush=True)
    if found.differences:
        raise PhrasemillError(
            f"Found {counted(len(found.differences), 'difference')}. `phrasemill rebuild` makes "
            "everything again from the pairs. If pairs are missing, go back to a backup."
        )
