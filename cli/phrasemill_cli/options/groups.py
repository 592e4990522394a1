"""The groups of flags that commands share, and the object that each group gives."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.ingest.input_specs import Mode, checked_name
from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import parse_columns
from phrasemill.settings import DEFAULT_WORKSPACE, MODEL_CAP, Settings
from phrasemill.system.surrogates import without_surrogates
from phrasemill_cli.display.progress import Display
from phrasemill_cli.options import flags
from phrasemill_cli.options.expansion import Group, settings_group
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.workspace import Location

if TYPE_CHECKING:
    from phrasemill.api.ingest.input_files import InputFiles

_STRONGEST_FIRST = ["COMMANDLINE", "ENVIRONMENT", "DEFAULT_MAP", "DEFAULT"]

AllSettings = Annotated[dict[str, Any], settings_group(*Settings._fields)]
ReadingSettings = Annotated[dict[str, Any], settings_group("pair", "tokenized")]


def _folder(workspace: flags.WorkspaceDir = DEFAULT_WORKSPACE) -> Location:
    return Location(workspace, reporter=Display())


def _folder_or_url(
    context: typer.Context,
    workspace: flags.WorkspaceDir = DEFAULT_WORKSPACE,
    url: flags.Url = None,
) -> Location:
    """Return whichever of the two was given in the stronger way."""
    of_workspace, of_url = (_source_rank(context, name) for name in ("workspace", "url"))
    if of_workspace == of_url == 0:
        raise UsageError("-w names a workspace and --url a service. Give only one.")
    return Location(workspace, url if of_url <= of_workspace else None, Display())


def is_location_given(context: typer.Context) -> bool:
    """Return whether a flag, a variable or the settings file names a workspace or a service."""
    ranks = (_source_rank(context, name) for name in ("workspace", "url"))
    return min(ranks) < _STRONGEST_FIRST.index("DEFAULT")


def _source_rank(context: typer.Context, name: str) -> int:
    source = context.get_parameter_source(name)
    return _STRONGEST_FIRST.index(source.name if source else "DEFAULT")


def _reading(
    aligned: flags.Aligned = False,
    source_trees: flags.SourceTrees = None,
    target_trees: flags.TargetTrees = None,
    input_format: flags.ReadAs = None,
    encoding: flags.Encoding = None,
    columns: flags.Columns = None,
) -> "InputFiles":
    from phrasemill.api.ingest.input_files import InputFiles

    trees, parsed = (source_trees, target_trees), parse_columns(columns)
    return InputFiles(
        trees=trees, aligned=aligned, encoding=encoding, columns=parsed, format=input_format
    )


Reading = Annotated["InputFiles", Group(_reading)]


def _storing(
    reading: Reading,
    corpus: flags.Corpus = None,
    append: flags.Append = False,
    replace: flags.Replace = False,
) -> "InputFiles":
    return dataclasses.replace(reading, corpus=corpus, mode=Mode.of(append=append, replace=replace))


def _configuration(
    settings: AllSettings,
    dictionary: flags.Dictionaries = None,
    thesaurus: flags.Thesauri = None,
    no_dictionary: flags.NoDictionary = False,
    encoding: flags.Encoding = None,
    source_chunker: flags.SourceChunker = None,
    target_chunker: flags.TargetChunker = None,
    filter: flags.Filter = None,
) -> ConfigSpec:
    chunkers = source_chunker, target_chunker
    return ConfigSpec(
        settings, dictionary or (), thesaurus or (), no_dictionary, encoding, chunkers, filter
    )


def _stack(
    workers: flags.Workers = None, redis: flags.Redis = None, model_cap: flags.ModelCap = MODEL_CAP
) -> EmbeddedStack:
    return EmbeddedStack(redis, workers, model_cap)


def _thresholds(
    all: flags.All = False,
    min_score: flags.MinScore = None,
    min_count: flags.MinCount = None,
    top: flags.Top = None,
) -> Selection:
    return Selection(all=all, min_score=min_score, min_count=min_count, top=top)


Thresholds = Annotated[Selection, Group(_thresholds)]


def _selection(
    thresholds: Thresholds,
    corpus: flags.Corpora = None,
    label: flags.Labels = None,
    head: flags.Heads = None,
) -> Selection:
    return dataclasses.replace(
        thresholds,
        corpora=tuple(map(checked_name, corpus or ())),
        labels=tuple(map(without_surrogates, label or ())),
        heads=tuple(map(without_surrogates, head or ())),
    )


Folder = Annotated[Location, Group(_folder)]
FolderOrUrl = Annotated[Location, Group(_folder_or_url)]
Storing = Annotated["InputFiles", Group(_storing)]
Configuration = Annotated[ConfigSpec, Group(_configuration)]
Stack = Annotated[EmbeddedStack, Group(_stack)]
EntrySelection = Annotated[Selection, Group(_selection)]
