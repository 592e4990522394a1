from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.help_pages import Command
from phrasemill_cli.display.terminal import counted, notify, printable
from phrasemill_cli.options import flags

if TYPE_CHECKING:
    from phrasemill.verdicts import Judgement

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="""Accept, reject or pin translations.

    A verdict outranks any score, and lasts.

    \b
      phrasemill verdict pin 火车站 "railway station"
      phrasemill verdict load reviewed.xlsx
    """,
)

# Each command's help, and what it says when it is done.
_COMMANDS = {
    "accept": ("Always show a translation, before those that nobody has judged.", "Accepted"),
    "reject": ("Hide a translation.", "Rejected"),
    "pin": ("Make a translation its phrase's first, in place of any pinned before.", "Pinned"),
    "clear": ("Take back the verdict on a translation.", "Cleared"),
}
# A post may have 32 MB.
_AT_ONCE = 20_000


def one(
    context: typer.Context,
    source: Annotated[str, typer.Argument(help="The phrase, in quotes if it has spaces.")],
    target: Annotated[str, typer.Argument(help="Its translation.")],
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    config: flags.Config = None,
) -> None:
    from phrasemill.api.selection import Selection
    from phrasemill.verdicts import Judgement, Verdict, checked_phrase

    for name, text in (("SOURCE", source), ("TARGET", target)):
        try:
            checked_phrase(text)
        except ValueError as error:
            raise UsageError(f"{name}: {error}.") from None
    verdict, destination = Verdict(str(context.info_name)), Destination(context, workspace, url)
    changed = _store(destination, [Judgement(source=source, target=target, verdict=verdict)])
    if verdict is Verdict.CLEAR and not changed:
        notify(f"There was no verdict on {source} → {target}.")
        return
    print(printable(f"{_COMMANDS[verdict][1]} {source} → {target}."))
    every = destination.ask(lambda a: a.lookup(source, Selection(all=True), reverse=False))
    if any(not entry.count and entry.target == target for entry in every):
        notify(
            "The corpus does not have this translation. Check that the source comes first; "
            "`phrasemill verdict clear` with the same two phrases takes the verdict back."
        )


for _name, (_help, _) in _COMMANDS.items():
    app.command(_name, cls=Command, help=_help)(one)


@app.command(cls=Command)
def load(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="Source, target and verdict. - is standard input.")],
    encoding: flags.Encoding = None,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    config: flags.Config = None,
) -> None:
    """Read verdicts from a file, such as a glossary whose last column has been filled in."""
    from phrasemill.formats.review_lists import read_verdicts

    destination = Destination(context, workspace, url)
    given = read_verdicts(file, encoding, destination.pair(), notify)
    changed = _store(destination, given)
    print(f"Read {counted(len(given), 'verdict')}, of which {changed:,} changed something.")


def _store(destination: Destination, given: list["Judgement"]) -> int:
    if remote := destination.owner():
        with closing(remote):
            starts = range(0, len(given), _AT_ONCE)
            return sum(remote.judge(given[start : start + _AT_ONCE]) for start in starts)
    from phrasemill.storage import verdicts
    from phrasemill_coordinator.catalog.database_file import DatabaseFile
    from phrasemill_coordinator.owner import own

    workspace = DatabaseFile(destination.folder.path)
    with own(workspace, None, notify) as owner, owner.database.transaction() as store:
        return verdicts.record(store, given)
