import json as json_module
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.settings import LONGEST_QUERY
from phrasemill.system.surrogates import without_surrogates
from phrasemill.text.plurals import counted
from phrasemill_cli.display.terminal import around, notify, printable, table
from phrasemill_cli.options import flags, groups
from phrasemill_coordinator.workspace import WorkspaceReader

if TYPE_CHECKING:
    from phrasemill.api.explanation_input import ExplanationInput
    from phrasemill.api.replies import Entry


# What fits a screen. `--top`, `--all` and `--json` show more.
SHOWN = 10
SHOWN_WITH_EXAMPLE = 5
EXAMPLE_COLUMNS = 90


def lookup(
    *,
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="A word or phrase.")],
    reverse: Annotated[
        bool, typer.Option("--reverse", "-r", help="TEXT is in the target language.")
    ] = False,
    location: groups.FolderOrUrl,
    selection: groups.EntrySelection,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show why each of the first few has its score.")
    ] = False,
    json: flags.Json = False,
) -> None:
    """Show a phrase's translations, best first, with examples.

    Case and word segmentation do not matter.

    \b
      phrasemill lookup 火车站
      phrasemill lookup "credit card" --reverse --explain
    """
    phrase = without_surrogates(" ".join(text))
    if len(phrase) > LONGEST_QUERY:
        raise UsageError(f"TEXT has over {LONGEST_QUERY} characters. Give a word or a phrase.")

    def query(workspace: WorkspaceReader) -> tuple[list["Entry"], str]:
        found = workspace.lookup(phrase, selection, reverse=reverse)
        return found, "" if found or json else _hint(workspace, phrase, selection, reverse=reverse)

    entries, hint = location.read(query)
    if explain and entries:
        few = replace(selection, top=selection.top or SHOWN_WITH_EXAMPLE)
        _explain(
            location.read(lambda a: a.explanation_input(phrase, few, reverse=reverse)), json=json
        )
    elif json:
        _print_json([entry.model_dump() for entry in entries])
    elif not entries:
        notify(f"No entry for {phrase!r}. {hint}")
    else:
        shown = entries if selection.all or selection.top else entries[:SHOWN]
        print("\n".join(_lines(shown, reverse=reverse)))
        if more := len(entries) - len(shown):
            print(f"... and {more:,} more: add --top {len(entries)}")


def _print_json(entries: list[dict[str, Any]]) -> None:
    print(json_module.dumps(entries, ensure_ascii=False, indent=2))


def _explain(dossier: "ExplanationInput", *, json: bool) -> None:
    from phrasemill_cli.display import explanations  # Loads the filter.

    if json:
        both = zip(dossier.entries, explanations.reasons(dossier), strict=True)
        _print_json([e.model_dump() | {"reasons": [r._asdict() for r in own]} for e, own in both])
    else:
        print("\n".join(explanations.lines(dossier)))


def _hint(workspace: WorkspaceReader, phrase: str, selection: Selection, *, reverse: bool) -> str:
    every = Selection(all=True, corpora=selection.corpora)
    if hidden := workspace.lookup(phrase, every, reverse=reverse):
        if selection.is_syntactic:
            return "Leave out --label and --head, and add --all, to see what its entries have."
        return f"--all shows {counted(len(hidden), 'hidden entry', 'hidden entries')}."
    if workspace.lookup(phrase, every, reverse=not reverse):
        return f"It is in the other language: {'leave out' if reverse else 'add'} --reverse."
    if pending := workspace.status().pending:
        return f"{counted(pending, 'pair is', 'pairs are')} not yet searchable."
    return "Check the spelling, or try a shorter phrase: only whole ones match."


def _lines(entries: list["Entry"], *, reverse: bool) -> list[str]:
    way = -1 if reverse else 1
    rows = [(*(e.source, e.target)[::way], f"{e.count:,}", f"{e.score:.2f}") for e in entries]
    titles: tuple[str, ...] = ("Phrase", "Translation", "Count", "Score")
    if any(e.source_label or e.target_label for e in entries):
        titles += ("Label", "Head")
        rows = [(*row, *_syntax(e, way)) for row, e in zip(rows, entries, strict=True)]
    if any(e.verdict for e in entries):
        titles += ("Verdict",)
        rows = [(*row, e.verdict or "") for row, e in zip(rows, entries, strict=True)]
    header, *body = table([titles, *rows], "<<>><<<"[: len(titles)])
    lines = [header]
    for place, (entry, line) in enumerate(zip(entries, body, strict=True)):
        lines.append(line)
        for example in entry.examples[: 1 if place < SHOWN_WITH_EXAMPLE else 0]:
            sides = [(example.source, entry.source), (example.target, entry.target)][::way]
            lines += [f"    {printable(around(*side, EXAMPLE_COLUMNS))}" for side in sides]
    return lines


def _syntax(entry: "Entry", way: int) -> list[str]:
    kinds = (entry.source_label, entry.target_label), (entry.source_head, entry.target_head)
    return [" / ".join(side or "-" for side in sides[::way]) * any(sides) for sides in kinds]
