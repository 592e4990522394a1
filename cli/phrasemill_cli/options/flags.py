"""The flags that commands share, each spelled and explained once."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from phrasemill.api.export_formats import ExportFormat
from phrasemill.formats.file_types import FileType, InputFormat
from phrasemill.settings import FilterKind
from phrasemill.system.logs import LogFormat
from phrasemill_cli.options import settings_file
from phrasemill_cli.options.settings_file import DEFAULT_FILE, setting

Config = Annotated[
    Path | None,
    typer.Option(
        "--config",
        envvar=settings_file.variable("config"),
        show_envvar=False,
        metavar="FILE",
        callback=settings_file.load,
        is_eager=True,
        readable=False,
        help=f"Read settings from this TOML file.  [default: {DEFAULT_FILE}, if it exists]",
    ),
]
WorkspaceDir = Annotated[
    Path,
    setting("workspace", "-w", "--workspace", metavar="DIR", help="The workspace's folder."),
]
Dictionaries = Annotated[
    list[Path] | None,
    setting(
        "dictionary",
        is_list=True,
        metavar="FILE",
        readable=False,
        help="CC-CEDICT, TBX, or two columns in either order. It may be repeated.",
    ),
]
Thesauri = Annotated[
    list[Path] | None,
    setting(
        "thesaurus",
        is_list=True,
        metavar="FILE",
        readable=False,
        help="Cilin. It extends a dictionary.",
    ),
]
NoDictionary = Annotated[
    bool, typer.Option("--no-dictionary", help="Drop the stored dictionaries and thesauri.")
]
SourceChunker = Annotated[
    str | None,
    setting(
        "source-chunker",
        metavar="FILE",
        help="From `train chunker`, for --extract chunk. The workspace keeps it; `none` drops it.",
    ),
]
TargetChunker = Annotated[
    str | None, setting("target-chunker", metavar="FILE", help="The same for the target.")
]
Filter = Annotated[
    FilterKind | None,
    setting(
        "filter",
        metavar="NAME",
        help="default: the most accurate. regression, naive-bayes: published ones. The workspace "
        "remembers it, and is scored again when it changes.",
    ),
]
Encoding = Annotated[
    str | None,
    setting("encoding", metavar="NAME", help="Such as gb18030 or cp1252.  [default: found]"),
]
Workers = Annotated[
    int | None,
    setting("workers", min=1, metavar="N", help="Processes for each stage.  [default: by cores]"),
]
Redis = Annotated[
    str | None,
    setting("redis", metavar="URL", help="Use this Redis or Valkey, not an embedded server."),
]
ModelCap = Annotated[
    int,
    setting("model-cap", min=1000, metavar="N", help="The most counts in an aligner's model."),
]
Url = Annotated[
    str | None,
    setting(
        "url", metavar="URL", help="Ask the service there, with PHRASEMILL_TOKEN if it is set."
    ),
]
Host = Annotated[
    str,
    setting("host", metavar="ADDRESS", help="Listen here. Beyond loopback, set PHRASEMILL_TOKEN."),
]
Port = Annotated[int, setting("port", min=0, max=65535, metavar="N", help="0 takes a free one.")]
AllowHost = Annotated[
    str,
    setting(
        "allow-host",
        metavar="NAMES",
        show_default=False,
        help="The names by which it is reached, as through a proxy, with commas between.",
    ),
]
HealthFile = Annotated[
    Path | None,
    setting(
        "health-file", metavar="FILE", help="Touch this every 2 s while able to work, for a probe."
    ),
]
LogStyle = Annotated[LogFormat, setting("log-format", help="Of the log on standard error.")]

Corpus = Annotated[
    str | None, typer.Option(metavar="NAME", help="Store under this name, not the file's.")
]
Append = Annotated[
    bool, typer.Option("--append", help="Add to a corpus, even pairs that it has already.")
]
Replace = Annotated[bool, typer.Option("--replace", help="Take the place of the corpus's pairs.")]
Corpora = Annotated[
    list[str] | None,
    typer.Option("--corpus", metavar="NAME", help="Count only this corpus. It may be repeated."),
]
Aligned = Annotated[
    bool,
    typer.Option("--aligned", help="A third column has your own links. Implies --tokenized."),
]
SourceTrees = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="A parse of each source, in CoNLL-U or brackets. Its leaves are the tokens.",
    ),
]
TargetTrees = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="The same for the target. With both, FILE may be left out."),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="S,T",
        help="The source's and the target's column: by number from 1, title or language.",
    ),
]
ReadAs = Annotated[
    InputFormat | None,
    typer.Option(
        "--input-format",
        metavar="FORMAT",
        case_sensitive=False,
        help=f"One of {', '.join(InputFormat)}.  [default: found from the content]",
    ),
]


def _formats_help() -> str:
    """Describe the export formats, each run of those that share their help at once."""
    groups = groupby(ExportFormat, lambda one: one.help)
    return " ".join(f"{', '.join(formats)}: {text}." for text, formats in groups)


Format = Annotated[
    ExportFormat | None, typer.Option("--format", metavar="FORMAT", help=_formats_help())
]
SavedAs = Annotated[
    FileType | None,
    typer.Option(
        "--file-type", help="Of a glossary or another table.  [default: by the extension, or tabs]"
    ),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        readable=False,
        help="Write here; .gz compresses. Moses format, unless the extension names another.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]

All = Annotated[
    bool, typer.Option("--all", help="Turn the filter off: show every entry that was extracted.")
]
MinScore = Annotated[
    float | None,
    typer.Option(
        metavar="P",
        help="Hide entries that score under this.  [default: 0.6, or the published filter's own]",
    ),
]
MinCount = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Hide entries seen fewer times than this.")
]
Top = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Only each phrase's N best translations.")
]
Labels = Annotated[
    list[str] | None,
    typer.Option(
        "--label", metavar="LABEL", help="Only entries with this label, such as NP, on a side."
    ),
]
Heads = Annotated[
    list[str] | None,
    typer.Option("--head", metavar="WORD", help="Only entries with this head word on a side."),
]


Files = Annotated[list[str] | None, typer.Argument(metavar="FILE", help="As for `run`.")]
