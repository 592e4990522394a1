"""The `forget` command."""

from typing import Annotated

import typer

from phrasemill.api.ingest.input_specs import check_corpus_name
from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import printable
from phrasemill_cli.options import groups
from phrasemill_cli.stack.embedded_stack import EmbeddedStack


def forget(
    corpus: Annotated[str, typer.Argument(help="Its name, as `status` shows it.")],
    location: groups.FolderOrUrl,
) -> None:
    """Take a corpus out: its pairs, phrases, word counts and rejects.

    Its text leaves the disk as the command ends or, under a service, within seconds.

    \b
      phrasemill forget old-manuals
    """
    check_corpus_name(corpus)
    with location.open(EmbeddedStack()) as workspace:
        pairs = workspace.forget(corpus)
    content = f" and its {counted(pairs, 'pair')}" if pairs else ""
    print(printable(f"Forgot corpus {corpus!r}{content}."))
