from pathlib import Path
from typing import Annotated

import typer

from phrasemill.errors import UsageError
from phrasemill.formats.output import check_writable, write_output
from phrasemill.selection import ExportFormat, Selection, format_of
from phrasemill_cli import options
from phrasemill_cli.terminal import counted, tell


def export(
    format: Annotated[
        ExportFormat | None,
        typer.Option(
            help="moses: for a decoder. tsv: for people. links, spans: each sentence pair's word "
            "links, or phrase pairs. rejects: the lines that were left out, and why."
        ),
    ] = None,
    output: options.Output = None,
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    all: options.All = False,
    min_score: options.MinScore = None,
    min_count: options.MinCount = 1,
    top: options.Top = None,
    config: options.Config = None,
) -> None:
    """Write the phrase table, or the work behind it, to a file or to standard output."""
    from phrasemill_coordinator.answering import Answers
    from phrasemill_coordinator.asking import ask
    from phrasemill_coordinator.store.workspace import Workspace

    selection, kind = Selection(all, min_score, min_count, top), format or format_of(output)
    if output:
        check_output(output, Workspace(workspace).own_files())

    def question(answers: Answers) -> None:
        if pending := answers.status().pending:
            tell(f"Left out: {counted(pending, 'pair')} that `run` has not finished with.")
        write_output(output, answers.export(kind, selection))

    ask(Workspace(workspace), question)


def check_output(output: Path, precious: list[Path]) -> None:
    """Fail before any work if the output cannot be written, or would replace what is needed."""
    for path in precious:
        if str(output) != "-" and output.resolve() == path.resolve():
            raise UsageError(f"-o {output} would overwrite {path}. Give the output another name.")
    check_writable(output)
