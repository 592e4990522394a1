"""The flags that `align-documents` and `mine` share: what is known, and where the pairs go."""

from enum import StrEnum
from pathlib import Path, PurePath
from typing import Annotated, Any, NamedTuple

from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import FileType
from phrasemill.settings import DEFAULT_WORKSPACE
from phrasemill_cli.locations import locate
from phrasemill_cli.options import flags
from phrasemill_cli.options.expansion import Group, settings_group
from phrasemill_cli.options.flags import option
from phrasemill_cli.options.output_check import check_output

# A program that opens a file with one of these names could not read what is written.
_FOREIGN_EXTENSIONS = {"docx", "json", "ods", "po", "tbx", "xlf", "xliff", "xls", "xml"}


class PairFormat(StrEnum):
    """The formats that found pairs can be saved in."""

    PAIRS = "pairs"  # Source, target and score, with no header.
    BEADS = "beads"
    TSV = "tsv"
    CSV = "csv"
    XLSX = "xlsx"
    JSONL = "jsonl"
    PARQUET = "parquet"
    TMX = "tmx"

    @property
    def file_type(self) -> FileType | None:
        return next((kind for kind in FileType if kind.value == self.value), None)


class KnowledgeSpec(NamedTuple):
    """The languages, the word model and the dictionaries, as the user names them."""

    config: ConfigSpec
    model: Path | None


class PairOutput(NamedTuple):
    """Where the pairs go."""

    path: Path | None
    format: PairFormat

    def check(self, inputs: list[str], knowledge: KnowledgeSpec) -> None:
        """Raise if the file cannot be written, or is one that the command reads."""
        if self.path:
            model = knowledge.model
            workspace = locate(model if model and model.is_dir() else DEFAULT_WORKSPACE)
            read = [*inputs, *knowledge.config.files, *map(str, filter(None, [model]))]
            check_output(self.path, workspace, read)


def _knowledge(
    settings: Annotated[dict[str, Any], settings_group("pair")],
    model: Annotated[
        Path | None, option("--model PATH", "Use the word model of this file or workspace.")
    ] = None,
    dictionary: flags.Dictionaries = None,
    encoding: flags.Encoding = None,
) -> KnowledgeSpec:
    return KnowledgeSpec(ConfigSpec(settings, dictionary or (), encoding=encoding), model)


def _output(
    output: Annotated[
        Path | None,
        option("-o --output FILE", "Write here, in the format that its extension names."),
    ] = None,
    format: Annotated[
        PairFormat | None,
        option(
            "--format FORMAT",
            "pairs: source, target and score. tsv, csv, xlsx, jsonl, parquet, tmx: those with "
            "their places. beads: the sentences' numbers from 0, and the score.",
            case_sensitive=False,
        ),
    ] = None,
) -> PairOutput:
    extension = PurePath(output.name.lower().removesuffix(".gz")).suffix[1:] if output else ""
    if not format and extension in _FOREIGN_EXTENSIONS:
        raise UsageError(
            f"Pairs are not saved as {extension}. End the name in .tsv or .{', .'.join(FileType)}."
        )
    by_name = PairFormat(extension) if extension in set(PairFormat) else PairFormat.PAIRS
    return PairOutput(output, format or by_name)


Knowledge = Annotated[KnowledgeSpec, Group(_knowledge)]
Output = Annotated[PairOutput, Group(_output)]
