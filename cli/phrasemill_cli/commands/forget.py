from contextlib import closing
from typing import Annotated

import typer

from phrasemill.api.ingest.input_specs import checked_name
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.terminal import counted, notify, printable
from phrasemill_cli.options import flags


def forget(
    context: typer.Context,
    corpus: Annotated[str, typer.Argument(help="Its name, as `status` shows it.")],
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    config: flags.Config = None,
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
        from phrasemill.storage import word_counts
        from phrasemill.word_model.passes import Layer
        from phrasemill_coordinator.catalog import corpora
        from phrasemill_coordinator.catalog.database_file import DatabaseFile
        from phrasemill_coordinator.owner import own

        with (
            own(DatabaseFile(workspace), None, notify) as owner,
            owner.database.transaction() as store,
        ):
            pairs = corpora.forget_existing(store, corpus)
            for layer in Layer:
                word_counts.fold_and_save(store, layer)
    print(printable(f"Forgot corpus {corpus!r} and its {counted(pairs, 'pair')}."))
