"""The `lookup` command."""

import json as json_module
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.plurals import counted
from phrasemill.settings import MAX_QUERY_LENGTH
from phrasemill.system.surrogates import without_surrogates
from phrasemill_cli.display.terminal import crop_around, format_table, notify, printable
from phrasemill_cli.options import flags, groups
from phrasemill_cli.options.flags import option
from phrasemill_coordinator.workspace import WorkspaceReader

if TYPE_CHECKING:
    from phrasemill.api.explanation_input import ExplanationInput
    from phrasemill.api.replies import Entry

T = TypeVar("T")

# What fits a screen. `--top`, `--all` and `--json` show more.
MAX_SHOWN = 10
MAX_WITH_EXAMPLE = 5
EXAMPLE_COLUMNS = 90


def lookup(
    *,
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="A word or phrase.")],
    reverse: Annotated[bool, option("--reverse -r", "TEXT is in the target language.")] = False,
    location: groups.FolderOrUrl,
    selection: groups.EntrySelection,
    explain: Annotated[
        bool, option("--explain", "Show why each of the first few has its score.")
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
    if len(phrase) > MAX_QUERY_LENGTH:
        raise UsageError(f"TEXT has over {MAX_QUERY_LENGTH} characters. Give a word or a phrase.")

    def query(workspace: WorkspaceReader) -> tuple[list["Entry"], str]:
        entries = workspace.lookup(phrase, selection, reverse=reverse)
        needs_hint = not entries and not json
        return entries, _hint(workspace, phrase, selection, reverse=reverse) if needs_hint else ""

    entries, hint = location.read(query)
    if explain and entries:
        few = replace(selection, top=selection.top or MAX_WITH_EXAMPLE)
        inputs = location.read(lambda w: w.explanation_input(phrase, few, reverse=reverse))
        _print_explanations(inputs, json=json)
    elif json:
        _print_json([entry.model_dump() for entry in entries])
    elif not entries:
        notify(f"No entry for {phrase!r}. {hint}")
    else:
        shown = entries if selection.all or selection.top else entries[:MAX_SHOWN]
        print("\n".join(_entry_lines(shown, reverse=reverse)))
        if more := len(entries) - len(shown):
            print(f"... and {more:,} more: add --top {len(entries)}")


def _print_json(entries: list[dict[str, Any]]) -> None:
    print(json_module.dumps(entries, ensure_ascii=False, indent=2))


def _print_explanations(inputs: "ExplanationInput", *, json: bool) -> None:
    from phrasemill_cli.display import explanations  # Loads the filter.

    if json:
        both = zip(inputs.entries, explanations.reasons(inputs), strict=True)
        _print_json([e.model_dump() | {"reasons": [r._asdict() for r in why]} for e, why in both])
    else:
        print("\n".join(explanations.report_lines(inputs)))


def _hint(workspace: WorkspaceReader, phrase: str, selection: Selection, *, reverse: bool) -> str:
    """Return the likeliest reason why a look-up found nothing, as what to try next."""
    unfiltered = Selection(all=True, corpora=selection.corpora)
    if hidden := workspace.lookup(phrase, unfiltered, reverse=reverse):
        if selection.is_syntactic:
            return "Leave out --label and --head, and add --all, to see what its entries have."
        if selection.min_count and selection.min_count > (most := max(e.count for e in hidden)):
            return f"Its highest count is {most:,}, so lower --min-count."
        return f"--all shows {counted(len(hidden), 'hidden entry', 'hidden entries')}."
    if workspace.lookup(phrase, unfiltered, reverse=not reverse):
        return f"It is in the other language: {'leave out' if reverse else 'add'} --reverse."
    if pending := workspace.status().pending:
        return f"{counted(pending, 'pair is', 'pairs are')} not yet searchable."
    return "Check the spelling, or try a shorter phrase: only whole ones match."


def _entry_lines(entries: list["Entry"], *, reverse: bool) -> list[str]:
    """Return a table of the entries, with an example under each of the first few."""

    def query_first(source: T, target: T) -> tuple[T, T]:
        return (target, source) if reverse else (source, target)

    titles = ["Phrase", "Translation", "Count", "Score"]
    rows = [[*query_first(e.source, e.target), f"{e.count:,}", f"{e.score:.2f}"] for e in entries]
    if any(entry.source_label or entry.target_label for entry in entries):
        titles += ["Label", "Head"]
        for row, entry in zip(rows, entries, strict=True):
            row.append(_both_sides(query_first(entry.source_label, entry.target_label)))
            row.append(_both_sides(query_first(entry.source_head, entry.target_head)))
    if any(entry.verdict for entry in entries):
        titles.append("Verdict")
        rows = [[*row, entry.verdict or ""] for row, entry in zip(rows, entries, strict=True)]
    header, *body = format_table([titles, *rows], "<<>><<<"[: len(titles)])
    lines = [header]
    for index, (entry, line) in enumerate(zip(entries, body, strict=True)):
        lines.append(line)
        if entry.examples and index < MAX_WITH_EXAMPLE:
            example = entry.examples[0]
            sides = query_first((example.source, entry.source), (example.target, entry.target))
            lines += [f"    {printable(crop_around(*side, EXAMPLE_COLUMNS))}" for side in sides]
    return lines


def _both_sides(values: tuple[str | None, str | None]) -> str:
    """Return one cell for the two sides' labels or heads, such as `NP / -`."""
    return " / ".join(value or "-" for value in values) if any(values) else ""
