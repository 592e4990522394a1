from contextlib import ExitStack, closing, suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phrasemill.api.ingest.input_specs import Mode
from phrasemill.errors import UnreachableError, UsageError
from phrasemill.formats.file_types import parse_columns
from phrasemill_cli import flag_values
from phrasemill_cli.destination import Destination
from phrasemill_cli.options import flags
from phrasemill_cli.options import settings_file as settings_file

if TYPE_CHECKING:
    from phrasemill.api.ingest.input_files import Files


def ingest(
    context: typer.Context,
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE", help="As for `run`.")] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Return once they are searchable.")] = False,
    follow: Annotated[
        bool, typer.Option("--follow", help="Keep reading one file as it grows, until stopped.")
    ] = False,
    corpus: flags.Corpus = None,
    append: flags.Append = False,
    replace: flags.Replace = False,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    pair: flags.Pair = None,
    tokenized: flags.Tokenized = None,
    aligned: flags.Aligned = False,
    source_trees: flags.SourceTrees = None,
    target_trees: flags.TargetTrees = None,
    input_format: flags.ReadAs = None,
    encoding: flags.Encoding = None,
    columns: flags.Columns = None,
    config: flags.Config = None,
) -> None:
    """Send pairs to a service. With none on the workspace, do the work here.

    \b
      phrasemill ingest new.tsv --wait
      phrasemill ingest translations.log --follow --url http://127.0.0.1:8470
    """
    from phrasemill.api.ingest.input_files import Files

    mode = Mode.of(append=append, replace=replace)
    how = aligned, encoding, parse_columns(columns), input_format, corpus, mode
    named = Files(files or [], *how, (source_trees, target_trees))
    if not named.every:
        raise UsageError("Name a file of sentence pairs: phrasemill ingest FILE")
    given = flag_values.given_settings(pair, aligned or tokenized)
    destination = Destination(context, workspace, url)
    if not url and not destination.folder.exists():
        _refuse_to_drop_settings(context)
    if follow:
        if len(named.every) > 1 or not files:
            raise UsageError(
                "--follow reads one file of pairs, with no trees. Run it once for each."
            )
        with suppress(KeyboardInterrupt):  # The only way that it ends.
            _follow(destination, named, given)
    elif remote := destination.owner():
        from phrasemill.api.ingest.uploader import Sender

        with closing(remote):
            Sender(remote, destination.owner).send(named, given, wait=wait)
    else:
        from phrasemill_cli import running

        running.perform(running.Job(named, workspace, given))


def _refuse_to_drop_settings(context: typer.Context) -> None:
    if keys := settings_file.given(context, settings_file.METHODS):
        raise UsageError(
            f"There is no workspace yet, and `ingest` would make one that ignores {keys[0]}. "
            "Begin with `phrasemill run FILE` or `phrasemill serve`."
        )


def _follow(destination: Destination, files: "Files", given: dict[str, Any]) -> None:
    from phrasemill.api.ingest.follower import Follower

    with ExitStack() as held:
        check: Any = lambda: None  # noqa: E731
        if not (remote := destination.owner()):
            from phrasemill_cli.serving import Plan, live

            check = held.enter_context(live(Plan(destination.folder.path, given, None)))
            if not (remote := destination.owner()):
                raise UnreachableError("The workspace's socket does not answer. Check TMPDIR.")
        Follower(remote, files, given).run(destination.owner, check)
