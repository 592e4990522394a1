"""Prints the summary with which `run`, `ingest` and `rebuild` end."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from phrasemill.formats.files.output import is_standard_output
from phrasemill.plurals import counted
from phrasemill.settings import DEFAULT_WORKSPACE
from phrasemill_cli.display.terminal import format_table, printable

if TYPE_CHECKING:
    from phrasemill.api.replies import RunSummary


def print_summary(summary: "RunSummary", workspace: Path, output: Path | None = None) -> None:
    """Print the summary on standard output, unless the table itself went there."""
    stream = sys.stderr if output and is_standard_output(output) else sys.stdout
    print("\n".join(_summary_lines(summary, workspace, output)), file=stream, flush=True)


def _summary_lines(summary: "RunSummary", workspace: Path, output: Path | None) -> list[str]:
    """Return the counts, a few sample entries, and the commands to try next."""
    status = summary.status
    everything = "--table decoder --all" if summary.is_for_decoder else "--all"
    lines = [
        f"{counted(status.pairs, 'pair')}, {status.rejected:,} rejected.",
        *(f"  {printable(str(reject))}" for reject in summary.first_rejects),
        f"{counted(summary.kept, 'entry', 'entries')} kept, {summary.hidden:,} hidden"
        + (f" ({everything} shows them)." if summary.hidden else "."),
        f"The workspace, which has all of it, is {printable(str(workspace))}.",
    ]
    if output:
        lines.append(f"Wrote {printable(str(output))}.")
    if samples := summary.samples:
        rows = [(e.source, e.target, f"{e.count:,}", f"{e.score:.2f}") for e in samples]
        header = ("Source", "Target", "Count", "Score")
        lines += ["", *(f"  {line}" for line in format_table([header, *rows], "<<>>"))]
    commands = [["lookup", sample.source] for sample in samples[:1] if sample.source[0] != "-"]
    commands.append(["export", "--format", "tsv", "-o", "phrases.tsv"])
    commands.append(["export", "--format", "glossary", "-o", "terms.xlsx"])
    if status.rejected:
        commands.append(["export", "--format", "rejects"])
    location = [] if workspace == DEFAULT_WORKSPACE else ["-w", str(workspace)]
    typed = (" ".join(map(_quoted, ["phrasemill", *command, *location])) for command in commands)
    return [*lines, "", "Next:", *(f"  {printable(command)}" for command in typed)]


def _quoted(word: str) -> str:
    """Quote a word for the shell. `shlex` alone would also quote letters beyond ASCII."""
    return word if word.isalnum() else shlex.quote(word)
