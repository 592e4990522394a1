"""The `ingest` command."""

from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import UsageError
from phrasemill.plurals import counted
from phrasemill.settings import FLAGGED_SETTINGS
from phrasemill_cli.display.run_summary import print_summary
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups, settings_file
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.monolingual_flags import Monolingual, add_monolingual, read_monolingual
from phrasemill_cli.stack.embedded_stack import EmbeddedStack

if TYPE_CHECKING:
    from phrasemill.api.replies import Uploaded


_MAX_REJECTS_SHOWN = 3
# A new workspace is made with these, and `ingest` has no flag for them.
_OTHER_SETTINGS = [name for name in FLAGGED_SETTINGS if name not in ("pair", "tokenized")]
_RESOURCES = ["dictionary", "thesaurus", "source_chunker", "target_chunker", "filter", "store"]
_RESOURCES += ["source_segmenter", "target_segmenter", "source_ner", "target_ner"]


def ingest(
    context: typer.Context,
    *,
    files: flags.Files = None,
    wait: Annotated[bool, option("--wait", "Return once they are searchable.")] = False,
    follow: Annotated[
        bool, option("--follow", "Keep reading one file as it grows, until stopped.")
    ] = False,
    location: groups.FolderOrUrl,
    settings: groups.ReadingSettings,
    storing: groups.Storing,
    monolingual: Monolingual = None,
) -> None:
    """Send pairs to a service. With none on the workspace, do the work here.

    \b
      phrasemill ingest new.tsv --wait
      phrasemill ingest translations.log --follow --url http://127.0.0.1:8470
    """
    inputs = replace(storing, names=files or ())
    if not inputs.all_names and not monolingual:
        raise UsageError("Name a file of sentence pairs: phrasemill ingest FILE")
    if follow and monolingual:
        raise UsageError("--follow reads a file of pairs. Give --monolingual in another command.")
    text = read_monolingual(monolingual, inputs)
    if not inputs.all_names:
        with location.open() as workspace:
            add_monolingual(text, workspace)
        return
    ignored = settings_file.given_keys(context, _OTHER_SETTINGS + _RESOURCES)
    if ignored and not location.url and not location.exists():
        raise UsageError(
            f"There is no workspace yet, and `ingest` would make one that ignores {ignored[0]}. "
            "Begin with `phrasemill run FILE` or `phrasemill serve`."
        )
    if follow:
        if len(inputs.all_names) > 1 or not files or inputs.documents:
            raise UsageError(
                "--follow reads one file of pairs, with no trees. Run it once for each."
            )
        with suppress(KeyboardInterrupt):  # The only way that it ends.
            location.follow(inputs, ConfigSpec(settings), EmbeddedStack())
    elif remote := location.remote():
        with closing(remote):
            resolved = inputs.settings_for(remote.settings(), settings, notify)
            ready = remote.with_documents_aligned(
                inputs.validate(resolved, notify), inputs.encoding
            )
            _print_result(remote.ingest(ready, wait=wait), "searchable" if wait else "accepted")
            add_monolingual(text, remote)
    else:
        with location.run(inputs, ConfigSpec(settings), EmbeddedStack()) as owned:
            add_monolingual(text, owned)
            summary = owned.finish_run()
            print_summary(summary, location.path)


def _print_result(result: "Uploaded", state: str) -> None:
    """Print how many pairs a service took, and the first lines that were rejected."""
    print(f"{counted(result.accepted, 'pair')} {state}, {result.rejected:,} rejected.")
    for reject in (shown := result.first_rejects[:_MAX_REJECTS_SHOWN]):
        notify(f"Rejected {reject.file}, line {reject.line}: {reject.reason}.")
    if result.rejected > len(shown):
        notify("`phrasemill export --format rejects` lists them all.")
