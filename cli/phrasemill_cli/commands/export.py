"""The `export` command."""

from dataclasses import replace
from typing import Annotated

from phrasemill.api.export_formats import ExportFormat, resolve_format
from phrasemill.errors import PhrasemillError
from phrasemill.formats.file_types import FileType
from phrasemill.formats.files.output import is_standard_output
from phrasemill.system.allocator import keep_freed_memory
from phrasemill.text.plurals import counted
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.output_check import check_output
from phrasemill_coordinator.workspace import WorkspaceReader


def export(
    *,
    format: flags.Format = None,
    file_type: Annotated[
        FileType | None,
        option(
            "--file-type", "Of a glossary or another table.  [default: by the extension, or tabs]"
        ),
    ] = None,
    output: flags.Output = None,
    location: groups.FolderOrUrl,
    selection: groups.EntrySelection,
    terms: Annotated[
        str | None, option("--terms FILE", "Make the glossary of these terms, one to a line.")
    ] = None,
    exclude: Annotated[
        list[str] | None,
        option("--exclude FILE", "Leave these terms out of it. It may be repeated."),
    ] = None,
    encoding: flags.Encoding = None,
) -> None:
    """Write the phrase table, the glossary or the work behind them.

    \b
      phrasemill export -o phrase-table.gz
      phrasemill export --format glossary -o terms.xlsx
      phrasemill export --min-count 2 --top 3 -o phrases.tsv
    """
    from phrasemill.api.export_files import save_export

    files = [*filter(None, [terms]), *(exclude or ())]
    if files:
        from phrasemill.formats.review_lists import read_terms

        pair = location.language_pair()
        listed = read_terms(terms, encoding, pair) if terms else None
        if listed == ():
            raise PhrasemillError(f"{terms} has no term. Write one on each line.")
        excluded = (term for name in exclude or () for term in read_terms(name, encoding, pair))
        selection = replace(selection, terms=listed, exclude=tuple(excluded))
    kind, selection = resolve_format(output, format, replace(selection, file_type=file_type))
    if output:
        check_output(output, location, files)

    def write(workspace: WorkspaceReader) -> None:
        pending, pairs = workspace.backlog()
        if pending and kind not in (ExportFormat.REJECTS, ExportFormat.VERDICTS):
            if pending == pairs and output and output.is_file():
                raise PhrasemillError(
                    f"No pair is searchable yet, so {output} was left as it is. Wait for the work "
                    "to end or, if it was interrupted, finish it with `phrasemill run`."
                )
            notify(f"Left out: {counted(pending, 'pair')} not yet searchable.")
        save_export(output, kind, workspace.export(kind, selection), workspace.verdicts, notify)

    keep_freed_memory()
    location.read(write)
    if output and not is_standard_output(output):
        notify(f"Wrote {output}.")
