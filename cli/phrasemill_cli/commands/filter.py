"""The `filter` command."""

from pathlib import Path
from typing import Annotated

import typer

from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.decoder_options import TableKind
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import FileType
from phrasemill.formats.files.output import write_output
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.plurals import counted
from phrasemill.settings import FilterKind, Settings
from phrasemill.system.surrogates import without_surrogates
from phrasemill_cli.display.terminal import notify
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.decoder_flags import Pruning
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.output_check import check_output
from phrasemill_coordinator.workspace import WorkspaceReader


def filter(
    context: typer.Context,
    *,
    table: Annotated[
        str,
        typer.Argument(
            help="A Moses phrase or rule table, plain or compressed. - is standard input."
        ),
    ],
    output: Annotated[
        Path | None, option("-o --output FILE", "Write here; .gz compresses.")
    ] = None,
    filter: flags.Filter = None,
    min_score: Annotated[
        float | None,
        option("--min-score P", "Drop lines under this.  [default: 0.5, or the regression's cut]"),
    ] = None,
    pruning: Pruning,
    dictionary: flags.Dictionaries = None,
    encoding: flags.Encoding = None,
    location: groups.FolderOrUrl,
) -> None:
    """Keep the good lines of another tool's table, unchanged.

    The evidence is the table's own scores and links, any --dictionary, and, if one is named, a
    workspace's word model, dictionaries and verdicts. For a decoder, add --table decoder, which
    keeps the lines that it will use.

    \b
      phrasemill filter phrase-table.gz --table decoder -o pruned.gz
      phrasemill filter phrase-table.gz -o smaller.gz
      phrasemill filter rule-table.gz -w phrasemill-workspace --filter naive-bayes
    """
    from phrasemill.formats.files.raw_lines import raw_lines
    from phrasemill.pruning.input_phrases import InputPhrases
    from phrasemill.pruning.ranks import PRUNING_NOTE, SAFE_SHARE
    from phrasemill.scoring.filter_models import FilterModel, built_in_model
    from phrasemill.text.custom.models import NO_MODELS
    from phrasemill.text.dictionary import Dictionary
    from phrasemill.text.folding import Folding
    from phrasemill.verdicts import Judgement
    from phrasemill.word_model.saved_model import SavedModel
    from phrasemill_filter.features.dictionary import DictionaryTrie
    from phrasemill_filter.features.words import WordResources
    from phrasemill_filter.moses_tables.decoder_pruning import prune_lines
    from phrasemill_filter.moses_tables.table_filter import TableFilter

    Selection(min_score=min_score)  # Raises unless it is a probability.
    options = pruning.options
    is_for_decoder = bool(options.keep or options.table is TableKind.DECODER)
    is_for_decoder |= bool(options.test_set and not options.table and min_score is None)
    if is_for_decoder and min_score is not None:
        raise UsageError("--min-score is for --table entries. Size a decoder's table with --keep.")
    spec = ConfigSpec(dictionaries=dictionary or (), encoding=encoding)
    if output:
        if output.suffix[1:].lower() in list(FileType):
            raise UsageError(f"-o {output}: the lines stay in Moses's format. Give another name.")
        check_output(output, location, [table, *spec.files, *pruning.files])

    def query(workspace: WorkspaceReader) -> tuple[FilterModel, list[Judgement], bytes]:
        model_file = b"".join(workspace.export(ExportFormat.MODEL, Selection()))
        return workspace.filter(filter), workspace.verdicts(), model_file

    settings, models = Settings(UNKNOWN_PAIR), NO_MODELS
    stored, counts = [], []  # The workspace's dictionary and word counts.
    model = built_in_model(filter or FilterKind.DEFAULT)
    verdicts: list[Judgement] = []
    if groups.is_location_given(context):
        model, verdicts, model_file = location.read(query)
        saved = SavedModel.from_bytes(model_file, "The workspace's model")
        settings, models = saved.settings, saved.models
        stored, counts = [saved.dictionary], [saved.counts]
    merged = Dictionary.merge([*spec.read_dictionaries(settings.pair, notify).values(), *stored])
    resources = WordResources(counts, DictionaryTrie.of(merged), settings.tokenizer)
    phrases = None
    if options.test_set:
        phrases = InputPhrases(options.test_set, settings if counts else None, models)
    foldings, name = Folding.by_side(settings), without_surrogates(table)
    table_filter = TableFilter(model, resources, verdicts, min_score, foldings, phrases)
    if is_for_decoder:
        blocks = table_filter.scored_blocks(name, raw_lines(table), notify)
        lines = prune_lines(blocks, table_filter, options.keep)
    else:
        lines = table_filter.filter_lines(name, raw_lines(table), notify)
    write_output(output, lines)
    kept, dropped = table_filter.kept, table_filter.dropped
    total = kept + dropped
    notify(f"Kept {kept:,} of {counted(total, 'line')}: {dropped / total:.1%} fewer.")
    if table_filter.malformed:
        notify(f"Left out {counted(table_filter.malformed, 'malformed line')} as well.")
    if options.test_set and not counts:
        notify("No workspace was named, so --for was taken to have the table's own tokens.")
    if dropped and not is_for_decoder and min_score != 0:
        notify("Note: a decoder needs many of the dropped lines. --table decoder keeps those.")
    elif (options.keep or 1) < SAFE_SHARE:
        notify(PRUNING_NOTE.format(f"--keep under {SAFE_SHARE:.0%}"))
