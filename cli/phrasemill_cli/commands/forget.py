from contextlib import closing
from typing import Annotated

import typer

from phrasemill.offers import checked_name
from phrasemill_cli import options
from phrasemill_cli.destination import Destination
from phrasemill_cli.terminal import counted, printable, tell


def forget(
    context: typer.Context,
    corpus: Annotated[str, typer.Argument(help="Its name, as `status` shows it.")],
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    url: options.Url = None,
    config: options.Config = None,
) -> None:
    """Take a corpus out: its pairs, phrases, word counts and rejects.

    Its text may stay in unused parts of the database's file until `rebuild`.

    \b
      phrasemill forget old-manuals
    """
    checked_name(corpus)
    if remote := Destination(context, workspace, url).owner():
        with closing(remote):
            pairs = remote.forget(corpus)
    else:
        from phrasemill.words.schedule import Layer
        from phrasemill_coordinator.owner import own
        from phrasemill_coordinator.store import corpora, word_counts
        from phrasemill_coordinator.store.workspace import Workspace

        with own(Workspace(workspace), None, tell) as owner, owner.database.transaction() as store:
            pairs = corpora.forget_existing(store, corpus)
            for layer in Layer:
                word_counts.fold(store, layer)
    print(printable(f"Forgot corpus {corpus!r} and its {counted(pairs, 'pair')}."))
