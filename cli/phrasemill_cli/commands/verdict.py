"""The `verdict` commands, which accept, reject, pin and clear translations."""

from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import notify, printable
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.expansion import add_command

app = typer.Typer(
    name="verdict",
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


def judge(
    context: typer.Context,
    source: Annotated[str, typer.Argument(help="The phrase, in quotes if it has spaces.")],
    target: Annotated[str, typer.Argument(help="Its translation.")],
    location: groups.FolderOrUrl,
) -> None:
    """Store the verdict that the command's name gives. `_COMMANDS` has each one's help."""
    from phrasemill.api.selection import Selection
    from phrasemill.verdicts import Judgement, Verdict, check_phrase

    for name, text in (("SOURCE", source), ("TARGET", target)):
        try:
            check_phrase(text)
        except ValueError as error:
            raise UsageError(f"{name}: {error}.") from None
    verdict = Verdict(str(context.info_name))
    with location.open() as workspace:
        changed = workspace.judge([Judgement(source=source, target=target, verdict=verdict)])
    if verdict is Verdict.CLEAR and not changed:
        notify(f"There was no verdict on {source} → {target}.")
        return
    _, past_tense = _COMMANDS[verdict]
    print(printable(f"{past_tense} {source} → {target}."))
    entries = location.read(lambda w: w.lookup(source, Selection(all=True), reverse=False))
    if any(not entry.count and entry.target == target for entry in entries):
        notify(
            "The corpus does not have this translation. Check that the source comes first; "
            "`phrasemill verdict clear` with the same two phrases takes the verdict back."
        )


def load(
    file: Annotated[str, typer.Argument(help="Source, target and verdict. - is standard input.")],
    location: groups.FolderOrUrl,
    encoding: flags.Encoding = None,
) -> None:
    """Read verdicts from a file, such as a glossary with its `verdict` column filled in."""
    from phrasemill.formats.review_lists import read_verdicts

    verdicts = read_verdicts(file, encoding, location.language_pair(), notify)
    with location.open() as workspace:
        changed = workspace.judge(verdicts)
    print(f"Read {counted(len(verdicts), 'verdict')}, of which {changed:,} changed something.")


for _name, (_help, _) in _COMMANDS.items():
    add_command(app, judge, _name, help=_help)
add_command(app, load)
