"""The `evaluate` command."""

from typing import Annotated

import typer

from phrasemill.api.selection import Selection
from phrasemill.settings import DEFAULT_WORKSPACE
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.flags import option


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
        bool, option("--partial", "Ignore a link if GOLD links neither of its two words.")
    ] = False,
    workspace: flags.WorkspaceDir = DEFAULT_WORKSPACE,
    url: flags.Url = None,
    all: flags.All = False,
    min_score: flags.MinScore = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """Score links and phrase pairs against gold word links.

    \b
      phrasemill evaluate gold.tsv corpus.links
      phrasemill evaluate gold.tsv -w phrasemill-workspace
    """
    from phrasemill.evaluation.gold import read_gold
    from phrasemill.formats.files.text_file import TextFile
    from phrasemill_cli.display.evaluation_report import format_report, from_file, from_workspace

    pairs = read_gold(gold, encoding)
    selection = Selection(all, min_score)
    if file:
        predicted = from_file(pairs, TextFile(file, encoding))
    else:
        location = groups.folder_or_url(context, workspace, url)
        predicted = location.read(lambda reader: from_workspace(pairs, selection, reader))
    print(format_report(pairs, predicted, file or "the workspace", partial=partial, as_json=json))
