"""The `check` command."""

from phrasemill.errors import PhrasemillError
from phrasemill.plurals import counted
from phrasemill_cli.options import flags, groups


def check(location: groups.FolderOrUrl, json: flags.Json = False) -> None:
    """Report any damaged file, and any total that is wrong.

    It changes nothing, and works while a service runs. It exits with 1 if it finds one.

    \b
      phrasemill check -w backups/monday
    """
    report = location.read(lambda workspace: workspace.check())
    size = f"{counted(report.pairs, 'pair')} in {counted(report.batches, 'batch', 'batches')}"
    lines = report.differences or [f"No differences: {size}."]
    print(report.model_dump_json(indent=2) if json else "\n".join(lines), flush=True)
    if report.differences:
        raise PhrasemillError(
            f"Found {counted(len(report.differences), 'difference')}. Take any pairs that are "
            "missing from a backup. `phrasemill rebuild` makes all else again from the pairs."
        )
