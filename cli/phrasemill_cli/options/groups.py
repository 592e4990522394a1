"""The groups of flags that commands share. `expansion.py` explains how a group works.

Each function declares a group's flags and builds its object. Commands annotate a parameter
with the public alias.
"""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.ingest.input_specs import Mode, check_corpus_name
from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import parse_columns
from phrasemill.settings import DEFAULT_WORKSPACE, FLAGGED_SETTINGS, MODEL_CAP
from phrasemill.system.memory import set_budget
from phrasemill.system.surrogates import without_surrogates
from phrasemill_cli.display.progress import Display
from phrasemill_cli.locations import locate
from phrasemill_cli.options import flags
from phrasemill_cli.options.expansion import Group, settings_group
from phrasemill_cli.options.flags import option, setting
from phrasemill_cli.options.model_flags import Models
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.workspace import Location

if TYPE_CHECKING:
    from phrasemill.api.ingest.input_files import InputFiles

# Typer's names for where a value came from: a flag, a variable, the settings file or nowhere.
_PRECEDENCE = ["COMMANDLINE", "ENVIRONMENT", "DEFAULT_MAP", "DEFAULT"]

AllSettings = Annotated[dict[str, Any], settings_group(*FLAGGED_SETTINGS)]
ReadingSettings = Annotated[dict[str, Any], settings_group("pair", "tokenized")]


def _folder(
    workspace: flags.WorkspaceDir = DEFAULT_WORKSPACE,
    store: Annotated[
        str | None,
        setting(
            "--store URL",
            "Keep the workspace's bulk files in a shared folder, or at s3://BUCKET/PREFIX. The "
            "workspace remembers it.  [default: its own folder]",
        ),
    ] = None,
) -> Location:
    """Return the location of a workspace that must be on this machine."""
    return locate(workspace, reporter=Display(), store=store)


def folder_or_url(
    context: typer.Context,
    workspace: flags.WorkspaceDir = DEFAULT_WORKSPACE,
    url: flags.Url = None,
) -> Location:
    """Return the folder or the service, whichever was named with the higher precedence."""
    workspace_rank, url_rank = _location_ranks(context)
    if workspace_rank == url_rank == 0:
        raise UsageError("-w names a workspace and --url a service. Give only one.")
    return locate(workspace, url if url_rank <= workspace_rank else None, Display())


def is_location_given(context: typer.Context) -> bool:
    """Return whether a flag, a variable or the settings file names a workspace or a service."""
    return min(_location_ranks(context)) < _PRECEDENCE.index("DEFAULT")


def _location_ranks(context: typer.Context) -> list[int]:
    """Return the precedence of how the workspace and the URL were given, with 0 for a flag."""
    sources = map(context.get_parameter_source, ("workspace", "url"))
    return [_PRECEDENCE.index(source.name if source else "DEFAULT") for source in sources]


def _reading(
    aligned: Annotated[
        bool, option("--aligned", "A third column has your own links. Implies --tokenized.")
    ] = False,
    source_trees: Annotated[
        str | None,
        option(
            "--source-trees FILE",
            "A parse of each source, in CoNLL-U or brackets. Its leaves are the tokens.",
        ),
    ] = None,
    target_trees: Annotated[
        str | None,
        option("--target-trees FILE", "The same for the target. With both, FILE may be left out."),
    ] = None,
    input_format: flags.ReadAs = None,
    encoding: flags.Encoding = None,
    columns: flags.Columns = None,
    unconfirmed: Annotated[
        bool, option("--unconfirmed", "Also take segments that are marked as fuzzy or unfinished.")
    ] = False,
    documents: Annotated[
        bool,
        option(
            "--documents",
            "The files are texts and their translations, not line by line: align their sentences. "
            "DOCX, HTML, Markdown and subtitles need no flag.",
        ),
    ] = False,
) -> "InputFiles":
    """Return how files are to be read. The command adds their names."""
    from phrasemill.api.ingest.input_files import InputFiles

    return InputFiles(
        trees=(source_trees, target_trees),
        aligned=aligned,
        encoding=encoding,
        columns=parse_columns(columns),
        format=input_format,
        unconfirmed=unconfirmed,
        documents=documents,
    )


Reading = Annotated["InputFiles", Group(_reading)]


def _storing(
    reading: Reading,
    corpus: Annotated[
        str | None, option("--corpus NAME", "Store under this name, not the file's.")
    ] = None,
    append: Annotated[
        bool, option("--append", "Add to a corpus, even pairs that it has already.")
    ] = False,
    replace: Annotated[bool, option("--replace", "Take the place of the corpus's pairs.")] = False,
) -> "InputFiles":
    """Return how files are to be read, and into which corpus they go."""
    if append and replace:
        raise UsageError("--append keeps a corpus and --replace takes it out. Give only one.")
    mode = Mode.APPEND if append else Mode.REPLACE if replace else Mode.NEW
    return dataclasses.replace(reading, corpus=corpus, mode=mode)


def _configuration(
    settings: AllSettings,
    models: Models,
    dictionary: flags.Dictionaries = None,
    thesaurus: flags.Thesauri = None,
    no_dictionary: Annotated[
        bool, option("--no-dictionary", "Drop the stored dictionaries and thesauri.")
    ] = False,
    encoding: flags.Encoding = None,
    source_chunker: Annotated[
        str | None,
        setting(
            "--source-chunker FILE",
            "From `train chunker`, for --extract chunk. The workspace keeps it; `none` drops it.",
        ),
    ] = None,
    target_chunker: Annotated[
        str | None, setting("--target-chunker FILE", "The same for the target.")
    ] = None,
    filter: flags.Filter = None,
) -> ConfigSpec:
    """Return the settings and resources that the workspace is to use."""
    chunkers = source_chunker, target_chunker
    return ConfigSpec(
        settings,
        dictionary or (),
        thesaurus or (),
        no_dictionary,
        encoding,
        chunkers,
        filter,
        models,
    )


def _stack_factory(
    workers: Annotated[
        int | None, setting("--workers N", "Processes of each kind.  [default: by cores]", min=1)
    ] = None,
    redis: flags.Redis = None,
    model_cap: flags.ModelCap = MODEL_CAP,
    memory: flags.Memory = None,
) -> Callable[..., EmbeddedStack]:
    """Return a function that makes the server and workers that the command may start."""
    set_budget(memory)
    return partial(EmbeddedStack, redis, workers, model_cap)


_StackFactory = Annotated[Callable[..., EmbeddedStack], Group(_stack_factory)]


def _stack(make_stack: _StackFactory) -> EmbeddedStack:
    return make_stack()


def _aligning_stack(
    make_stack: _StackFactory, settings: Annotated[dict[str, Any], settings_group("encoder")]
) -> EmbeddedStack:
    """Return a stack whose aligners have room for the encoder, if the command names one."""
    return make_stack(has_encoder=bool(settings.get("encoder")))


def _thresholds(
    all: flags.All = False,
    min_score: flags.MinScore = None,
    min_count: Annotated[
        int | None, option("--min-count N", "Hide entries seen fewer times than this.", min=1)
    ] = None,
    top: Annotated[
        int | None, option("--top N", "Only each phrase's N best translations.", min=1)
    ] = None,
) -> Selection:
    """Return a selection of entries by score, count and rank."""
    return Selection(all=all, min_score=min_score, min_count=min_count, top=top)


Thresholds = Annotated[Selection, Group(_thresholds)]


def _selection(
    thresholds: Thresholds,
    corpus: Annotated[
        list[str] | None, option("--corpus NAME", "Count only this corpus. It may be repeated.")
    ] = None,
    label: Annotated[
        list[str] | None,
        option("--label LABEL", "Only entries with this label, such as NP, on a side."),
    ] = None,
    head: Annotated[
        list[str] | None, option("--head WORD", "Only entries with this head word on a side.")
    ] = None,
) -> Selection:
    """Return a selection by thresholds, and also by corpus, syntactic label and head word."""
    return dataclasses.replace(
        thresholds,
        corpora=tuple(map(check_corpus_name, corpus or ())),
        labels=tuple(map(without_surrogates, label or ())),
        heads=tuple(map(without_surrogates, head or ())),
    )


Folder = Annotated[Location, Group(_folder)]
FolderOrUrl = Annotated[Location, Group(folder_or_url)]
Storing = Annotated["InputFiles", Group(_storing)]
Configuration = Annotated[ConfigSpec, Group(_configuration)]
Stack = Annotated[EmbeddedStack, Group(_stack)]
EntrySelection = Annotated[Selection, Group(_selection)]
AligningStack = Annotated[EmbeddedStack, Group(_aligning_stack)]
