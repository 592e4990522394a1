"""Lays out `--help` in sections. Typer does so only with Rich, which is slow to load."""

from typing import Any

from typer import BadParameter
from typer.core import TyperCommand, TyperGroup

from phrasemill_cli.options import mistyped

# A workspace's setting names its own section. Any other flag that is not listed is one of its
# command's own, and those come first.
_OPTIONS = "Options"
_FLAG_SECTIONS = {
    "Reading files": "input_format encoding columns aligned source_trees target_trees",
    "Words": "max_tokens dictionary thesaurus no_dictionary source_segmenter target_segmenter "
    "source_ner target_ner",
    "Phrases": "filter",
    "Syntax": "source_chunker target_chunker",
    "Which entries": "all min_score min_count top label head",
    "For a decoder": "table_kind keep test_set order",
    "Running": "workspace url workers redis model_cap log_format config help",
}
_SECTION_OF = {name: title for title, names in _FLAG_SECTIONS.items() for name in names.split()}
# Fewer flags than this read better as one list.
_MIN_FLAGS_FOR_SECTIONS = 10

_Sections = dict[str, list[tuple[str, str]]]  # By title, the rows: a name and its help.


class Command(TyperCommand):
    """A command that lists its flags in sections, and explains commonly mistaken ones."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:  # Tab completion parses resiliently.
            mistyped.check_flags(self.name or "", args)
        try:
            return super().parse_args(ctx, args)
        except BadParameter as error:  # Typer passes pydantic's wording on.
            error.message = error.message.removeprefix("Value error, ")
            raise

    def format_options(self, ctx: Any, formatter: Any) -> None:
        shown = [(p, row) for p in self.get_params(ctx) if (row := p.get_help_record(ctx))]
        sections: _Sections = {title: [] for title in ("Arguments", _OPTIONS, *_FLAG_SECTIONS)}
        for parameter, row in shown:
            if parameter.param_type_name == "argument":
                # Typer would add the Python type.
                sections["Arguments"].append((row[0].split(" <")[0], row[1]))
            elif len(shown) >= _MIN_FLAGS_FOR_SECTIONS:
                declared = getattr(parameter, "rich_help_panel", None)
                sections[declared or _SECTION_OF.get(parameter.name or "", _OPTIONS)].append(row)
            else:
                sections[_OPTIONS].append(row)
        _write_sections(formatter, sections)


class CommandGroup(TyperGroup):
    """The top-level command, which lists each subcommand under its `rich_help_panel`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            mistyped.check_command(args)
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: _Sections = {}
        width = formatter.width - len("  coordinator  ")
        for name, command in self.commands.items():
            row = name, command.get_short_help_str(width)
            sections.setdefault(getattr(command, "rich_help_panel", ""), []).append(row)
        _write_sections(formatter, sections)


def _write_sections(formatter: Any, sections: _Sections) -> None:
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)
