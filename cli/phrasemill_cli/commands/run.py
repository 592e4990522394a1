"""The `run` command."""

from dataclasses import replace
from typing import Annotated

import typer

from phrasemill.api.decoder_options import DecoderOptions
from phrasemill.api.export_formats import ExportFormat, OutputSpec, resolve_format
from phrasemill.errors import UsageError
from phrasemill_cli.display.run_summary import print_summary
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.decoder_flags import DecoderExport
from phrasemill_cli.options.monolingual_flags import Monolingual, add_monolingual, read_monolingual
from phrasemill_cli.options.output_check import check_output


def run(
    *,
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE",
            help="A table, a translation memory or catalog, two files whose lines translate each "
            "other, two documents, an archive or a folder. - is standard input.",
        ),
    ] = None,
    location: groups.Folder,
    output: flags.Output = None,
    format: flags.Format = None,
    storing: groups.Storing,
    monolingual: Monolingual = None,
    configuration: groups.Configuration,
    selection: groups.Thresholds,
    decoder: DecoderExport,
    stack: groups.AligningStack,
) -> None:
    """Turn parallel text into a scored phrase table.

    A second run adds to the workspace. One that was interrupted goes on where it stopped, with
    the same command or with no FILE.

    \b
      phrasemill run corpus.tsv --pair zh-en -o phrase-table.gz
      phrasemill run corpus.tsv --pair zh-en --format moses-system -o system
      phrasemill run corpus.zh corpus.en -o phrases.tsv
      phrasemill run memory.tmx --format glossary -o terms.xlsx
      phrasemill run manual.zh.docx manual.en.docx --pair zh-en
      phrasemill run --source-trees zh.conllu --target-trees en.conllu --pair zh-en
    """
    if format and not output:
        raise UsageError(
            "--format is that of the output. Name it with -o FILE, or -o - to print it."
        )
    inputs = replace(storing, names=files or ())
    if decoder.options != DecoderOptions() and not output:
        raise UsageError("--table, --keep, --for and --order shape the output. Name it with -o.")
    kind, selection = resolve_format(output, format, replace(selection, decoder=decoder.options))
    if output:
        names = [
            *inputs.all_names,
            *configuration.files,
            *decoder.files,
            *filter(None, [monolingual]),
        ]
        is_system = kind is ExportFormat.MOSES_SYSTEM
        check_output(output, location, names, makes_workspace=True, is_system=is_system)
    text = read_monolingual(monolingual, inputs)
    with location.run(inputs, configuration, stack) as workspace:
        add_monolingual(text, workspace)
        print_summary(
            workspace.finish_run(OutputSpec(output, kind, selection)), location.path, output
        )
