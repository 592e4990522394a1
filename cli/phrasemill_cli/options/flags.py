"""The functions that declare a flag, and the flags that several commands or groups share.

A flag with one user is declared in that command's or group's signature.
"""

import re
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from phrasemill.api.export_formats import ExportFormat
from phrasemill.formats.file_types import InputFormat
from phrasemill.settings import FilterKind, TranslationMethod
from phrasemill.system.logs import LogFormat
from phrasemill_cli.options.settings_file import DEFAULT_FILE, KEYS, load_settings, variable_name


def option(usage: str, help: str, *, readable: bool = False, **details: Any) -> Any:
    """Declare a flag from its usage: its names and then any metavar, as in `-o --output FILE`.

    Typer's own check that a path is `readable` is off, since our errors also give the remedy.
    """
    names = usage.split()
    metavar = None if names[-1].startswith("-") else names.pop()
    return typer.Option(
        *names, metavar=metavar, help=help, readable=readable, show_envvar=False, **details
    )


def setting(usage: str, help: str, *, is_list: bool = False, **details: Any) -> Any:
    """Declare a flag that a variable or the settings file can give too, under its long name."""
    key = re.findall(r"--([\w-]+)", usage)[0]
    KEYS[key] = is_list
    return option(usage, help, envvar=variable_name(key), **details)


def _formats_help() -> str:
    """Describe the export formats. Neighbours that have the same help are listed together."""
    groups = groupby(ExportFormat, lambda kind: kind.help)
    return " ".join(f"{', '.join(formats)}: {text}." for text, formats in groups)


Config = Annotated[
    Path | None,
    option(
        "--config FILE",
        f"Read settings from this TOML file.  [default: {DEFAULT_FILE}, if it exists]",
        envvar=variable_name("config"),
        callback=load_settings,
        is_eager=True,
    ),
]
WorkspaceDir = Annotated[
    Path, setting("-w --workspace DIR", "The workspace's folder.", readable=True)
]
Url = Annotated[
    str | None, setting("--url URL", "Ask the service there, with PHRASEMILL_TOKEN if it is set.")
]
Redis = Annotated[
    str | None, setting("--redis URL", "Use this Redis or Valkey, not an embedded server.")
]
ModelCap = Annotated[
    int, setting("--model-cap N", "The most counts in an aligner's model.", min=1000)
]
Memory = Annotated[
    str | None,
    setting(
        "--memory SIZE",
        "Fit the workers and buffers to this, as in 2GB.  [default: the cgroup's or the machine's]",
    ),
]
LogStyle = Annotated[LogFormat, setting("--log-format", "Of the log on standard error.")]

Dictionaries = Annotated[
    list[Path] | None,
    setting(
        "--dictionary FILE",
        "CC-CEDICT, EDICT, TBX, or two columns in either order. It may be repeated.",
        is_list=True,
    ),
]
Thesauri = Annotated[
    list[Path] | None, setting("--thesaurus FILE", "Cilin. It extends a dictionary.", is_list=True)
]
Filter = Annotated[
    FilterKind | None,
    setting(
        "--filter NAME",
        "default: the most accurate. regression, naive-bayes: published ones. The workspace "
        "remembers it, and is scored again when it changes.",
    ),
]

Method = Annotated[
    TranslationMethod,
    option("--method METHOD", "phrases: needs no parser. trees: needs parsers for both sides."),
]
ExpectedPair = Annotated[
    str | None, setting("--pair PAIR", "Refuse a workspace of other languages than these.")
]

Files = Annotated[list[str] | None, typer.Argument(metavar="FILE", help="As for `run`.")]
Encoding = Annotated[
    str | None, setting("--encoding NAME", "Such as gb18030 or cp1252.  [default: found]")
]
Columns = Annotated[
    str | None,
    option(
        "--columns S,T",
        "The source's and the target's column: by number from 1, title or language.",
    ),
]
ReadAs = Annotated[
    InputFormat | None,
    option(
        "--input-format FORMAT",
        f"One of {', '.join(InputFormat)}.  [default: found from the content]",
        case_sensitive=False,
    ),
]

Format = Annotated[ExportFormat | None, option("--format FORMAT", _formats_help())]
Output = Annotated[
    Path | None,
    option(
        "-o --output FILE",
        "Write here; .gz compresses. Moses format, unless the extension names another.",
    ),
]
Json = Annotated[bool, option("--json", "Print JSON.")]
All = Annotated[bool, option("--all", "Turn the filter off: show every entry that was extracted.")]
MinScore = Annotated[
    float | None,
    option(
        "--min-score P",
        "Hide entries that score under this.  [default: 0.6, or the published filter's own]",
    ),
]
