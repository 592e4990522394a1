from typing import Annotated

import typer

from phrasemill.selection import Selection
from phrasemill_cli import options
from phrasemill_cli.destination import Destination


def evaluate(
    context: typer.Context,
    gold: Annotated[
        str,
        typer.Argument(
            metavar="GOLD",
            help="Source tokens, target tokens and links, or links alone. 0-1 is a sure link, "
            "and 0?1 a possible one.",
        ),
    ],
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="FILE",
            help="A `links` or `spans` export, or any aligner's links with the gold sentences "
            "last. Without it, the workspace is scored.",
        ),
    ] = None,
    partial: Annotated[
        bool,
        typer.Option("--partial", help="Ignore a link if GOLD links neither of its two words."),
    ] = False,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    url: options.Url = None,
    all: options.All = False,
    min_score: options.MinScore = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
    config: options.Config = None,
) -> None:
    """Score links and phrase pairs against gold word links.

    \b
      phrasemill evaluate gold.tsv corpus.links
      phrasemill evaluate gold.tsv -w phrasemill-workspace
    """
    from phrasemill.evaluation.gold import read_gold
    from phrasemill.formats.lines import TextFile
    from phrasemill_cli.evaluating import from_file, from_workspace, report

    pairs, selection = read_gold(gold, encoding), Selection(all, min_score)
    if file:
        found = from_file(pairs, TextFile(file, encoding))
    else:
        destination = Destination(context, workspace, url)
        found = destination.ask(lambda answers: from_workspace(pairs, selection, answers))
    print(report(pairs, found, file or "the workspace", partial=partial, as_json=json))
