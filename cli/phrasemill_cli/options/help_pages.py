"""`--help` in sections. Typer has those only with Rich, which is slow to load."""

from collections.abc import Iterable
from typing import Any

from typer import BadParameter
from typer.core import TyperCommand, TyperGroup

from phrasemill_cli.options import mistyped

# A workspace's setting names its own section. Any other flag that is not listed is one of its
# command's own, and those come first.
_OWN = "Options"
_FLAG_SECTIONS = {
    "Reading files": "input_format encoding columns aligned source_trees target_trees",
    "Words": "max_tokens dictionary thesaurus no_dictionary",
    "Phrases": "filter",
    "Syntax": "source_chunker target_chunker",
    "Which entries": "all min_score min_count top label head",
    "Running": "workspace url workers redis model_cap log_format config help",
}
_SECTION_OF = {name: title for title, names in _FLAG_SECTIONS.items() for name in names.split()}
# Fewer flags than this read better as one list.
_MANY_FLAGS = 10


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:  # As it is in completion.
            mistyped.check_flags(self.name or "", args)
        try:
            return super().parse_args(ctx, args)
        except BadParameter as error:  # Typer passes pydantic's wording on.
            error.message = error.message.removeprefix("Value error, ")
            raise

    def format_options(self, ctx: Any, formatter: Any) -> None:
        shown = [(p, row) for p in self.get_params(ctx) if (row := p.get_help_record(ctx))]
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in ("Arguments", _OWN, *_FLAG_SECTIONS)
        }
        for parameter, row in shown:
            if parameter.param_type_name == "argument":
                # Typer would add the Python type.
                sections["Arguments"].append((row[0].split(" <")[0], row[1]))
            elif len(shown) >= _MANY_FLAGS:
                declared = getattr(parameter, "rich_help_panel", None)
                sections[declared or _SECTION_OF.get(parameter.name or "", _OWN)].append(row)
            else:
                sections[_OWN].append(row)
        _write(formatter, sections.items())


class Commands(TyperGroup):
    """A command's section is its `rich_help_panel`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            mistyped.check_command(args)
        return super().parse_args(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        room = formatter.width - len("  coordinator  ")
        for name, command in sorted(self.commands.items(), key=lambda item: _place(item[1])):
            row = name, command.get_short_help_str(room)
            sections.setdefault(getattr(command, "rich_help_panel", ""), []).append(row)
        _write(formatter, sections.items())


MAKING, LIVE, IMPROVING, TOOLS, CARE = _COMMAND_SECTIONS = (
    "Make a table, and use it",
    "Keep it current",
    "Improve it",
    "With no workspace",
    "Look after a workspace",
)


def _place(command: object) -> int:
    return _COMMAND_SECTIONS.index(getattr(command, "rich_help_panel", ""))


def _write(formatter: Any, sections: Iterable[tuple[str, list[tuple[str, str]]]]) -> None:
    for title, rows in sections:
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)
