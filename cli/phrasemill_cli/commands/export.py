"""The `export` command."""

from dataclasses import replace
from typing import Annotated

from phrasemill.api.export_formats import ExportFormat, parallel_format, resolve_format
from phrasemill.errors import PhrasemillError
from phrasemill.formats.file_types import FileType
from phrasemill.formats.files.output import is_standard_output
from phrasemill.formats.writers.parallel_files import parallel_paths, write_parallel
from phrasemill.plurals import counted
from phrasemill.system.allocator import keep_freed_memory
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.decoder_flags import DecoderExport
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
    decoder: DecoderExport,
    terms: Annotated[
        str | None, option("--terms FILE", "Make the glossary of these terms, one to a line.")
    ] = None,
    exclude: Annotated[
        list[str] | None,
        option("--exclude FILE", "Leave these terms out of it. It may be repeated."),
    ] = None,
    names: Annotated[
        bool, option("--names", "Make it of people, places and organizations. See --source-ner.")
    ] = False,
    parallel: Annotated[
        bool, option("--parallel", "Write the corpus as two files: -o STEM gives STEM.zh, STEM.en.")
    ] = False,
    origins: Annotated[
        bool, option("--origins", "End each line of links or spans with its pair's file and line.")
    ] = False,
    encoding: flags.Encoding = None,
) -> None:
    """Write the phrase table, the glossary or the work behind them.

    \b
      phrasemill export -o phrase-table.gz
      phrasemill export --format moses-system -o system
      phrasemill export --format glossary -o terms.xlsx
      phrasemill export --min-count 2 --top 3 -o phrases.tsv
    """
    from phrasemill.api.output.export_files import save_export

    files = [*filter(None, [terms]), *(exclude or ())]
    if files:
        from phrasemill.formats.review_lists import read_terms

        pair = location.language_pair()
        listed = read_terms(terms, encoding, pair) if terms else None
        if listed == ():
            raise PhrasemillError(f"{terms} has no term. Write one on each line.")
        excluded = (term for name in exclude or () for term in read_terms(name, encoding, pair))
        selection = replace(selection, terms=listed, exclude=tuple(excluded))
    selection = replace(
        selection, file_type=file_type, origins=origins, decoder=decoder.options, names=names
    )
    if parallel:
        kind = parallel_format(format, selection)
        paths = parallel_paths(output, location.language_pair())
    else:
        kind, selection = resolve_format(output, format, selection)
        paths = [output] if output else []
    is_system = kind is ExportFormat.MOSES_SYSTEM
    for path in paths:
        check_output(path, location, [*files, *decoder.files], is_system=is_system)

    def write(workspace: WorkspaceReader) -> None:
        pending, pairs = workspace.backlog()
        if pending and kind not in (ExportFormat.REJECTS, ExportFormat.VERDICTS):
            if pending == pairs and paths and paths[0].is_file():
                raise PhrasemillError(
                    f"No pair is searchable yet, so {paths[0]} was left as it is. Wait for the "
                    "work to end or, if it was interrupted, finish it with `phrasemill run`."
                )
            notify(f"Left out: {counted(pending, 'pair')} not yet searchable.")
        chunks = workspace.export(kind, selection)
        if parallel:
            write_parallel(paths, chunks)
        else:
            save_export(output, kind, chunks, workspace.verdicts, notify)
        if kind.has_moses_table and (warning := workspace.table_warning(kind, selection)):
            notify(warning)

    keep_freed_memory()
    location.read(write)
    if output and not is_standard_output(output):
        notify(f"Wrote {' and '.join(map(str, paths))}.")
