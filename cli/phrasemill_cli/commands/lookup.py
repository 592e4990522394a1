import json as json_module
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.settings import LONGEST_QUERY
from phrasemill.system.surrogates import without_surrogates
from phrasemill_cli import flag_values
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.terminal import around, counted, notify, printable, table
from phrasemill_cli.options import flags

if TYPE_CHECKING:
    from phrasemill.api.explanation_input import ExplanationInput
    from phrasemill.api.replies import Entry
    from phrasemill_coordinator.queries import Answers

# What fits a screen. `--top`, `--all` and `--json` show more.
SHOWN = 10
SHOWN_WITH_EXAMPLE = 5
EXAMPLE_COLUMNS = 90


def lookup(
    context: typer.Context,
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="A word or phrase.")],
    reverse: Annotated[
        bool, typer.Option("--reverse", "-r", help="TEXT is in the target language.")
    ] = False,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    corpus: flags.Corpora = None,
    all: flags.All = False,
    min_score: flags.MinScore = None,
    min_count: flags.MinCount = None,
    top: flags.Top = None,
    label: flags.Labels = None,
    head: flags.Heads = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show why each of the first few has its score.")
    ] = False,
    json: flags.Json = False,
    config: flags.Config = None,
) -> None:
    """Show a phrase's translations, best first, with examples.

    Case and word segmentation do not matter.

    \b
      phrasemill lookup 火车站
      phrasemill lookup "credit card" --reverse --explain
    """
    lists = flag_values.corpus_names(corpus), flag_values.words(label), flag_values.words(head)
    selection = Selection(all, min_score, min_count, top, *lists)
    phrase = without_surrogates(" ".join(text))
    if len(phrase) > LONGEST_QUERY:
        raise UsageError(f"TEXT has over {LONGEST_QUERY} characters. Give a word or a phrase.")

    def question(answers: "Answers") -> tuple[list["Entry"], str]:
        found = answers.lookup(phrase, selection, reverse=reverse)
        return found, "" if found or json else _hint(answers, phrase, selection, reverse=reverse)

    destination = Destination(context, workspace, url)
    entries, hint = destination.ask(question)
    if explain and entries:
        few = replace(selection, top=top or SHOWN_WITH_EXAMPLE)
        _explain(
            destination.ask(lambda a: a.explanation_input(phrase, few, reverse=reverse)), json=json
        )
    elif json:
        _print_json([entry.model_dump() for entry in entries])
    elif not entries:
        notify(f"No entry for {phrase!r}. {hint}")
    else:
        shown = entries if all or top else entries[:SHOWN]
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


def _hint(answers: "Answers", phrase: str, selection: Selection, *, reverse: bool) -> str:
    every = Selection(all=True, corpora=selection.corpora)
    if hidden := answers.lookup(phrase, every, reverse=reverse):
        if selection.is_syntactic:
            return "Leave out --label and --head, and add --all, to see what its entries have."
        return f"--all shows {counted(len(hidden), 'hidden entry', 'hidden entries')}."
    if answers.lookup(phrase, every, reverse=not reverse):
        return f"It is in the other language: {'leave out' if reverse else 'add'} --reverse."
    if pending := answers.status().pending:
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
