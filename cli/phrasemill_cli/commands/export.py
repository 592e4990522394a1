from typing import TYPE_CHECKING, Annotated

import typer

from phrasemill.api.selection import ExportFormat, Selection, saved_as
from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.output import is_standard_output, write_output
from phrasemill.system.allocator import keep_freed_memory
from phrasemill_cli import flag_values
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.terminal import counted, notify
from phrasemill_cli.options import flags
from phrasemill_cli.options.output_check import check_output

if TYPE_CHECKING:
    from phrasemill_coordinator.queries import Answers


def export(
    context: typer.Context,
    format: flags.Format = None,
    file_type: flags.SavedAs = None,
    output: flags.Output = None,
    workspace: flags.WorkspaceDir = flags.DEFAULT_WORKSPACE,
    url: flags.Url = None,
    corpus: flags.Corpora = None,
    all: flags.All = False,
    min_score: flags.MinScore = None,
    min_count: flags.MinCount = None,
    top: flags.Top = None,
    label: flags.Labels = None,
    head: flags.Heads = None,
    terms: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Make the glossary of these terms, one to a line."),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Leave these terms out of it. It may be repeated."),
    ] = None,
    encoding: flags.Encoding = None,
    config: flags.Config = None,
) -> None:
    """Write the phrase table, the glossary or the work behind them.

    \b
      phrasemill export -o phrase-table.gz
      phrasemill export --format glossary -o terms.xlsx
      phrasemill export --min-count 2 --top 3 -o phrases.tsv
    """
    from phrasemill.api.export_files import keeping_review

    lists = flag_values.corpus_names(corpus), flag_values.words(label), flag_values.words(head)
    files = [*filter(None, [terms]), *(exclude or ())]
    destination = Destination(context, workspace, url)
    own, known = _term_lists(terms, exclude or [], encoding, destination) if files else (None, ())
    selection = Selection(all, min_score, min_count, top, *lists, own, known)
    kind, selection = saved_as(output, format, file_type, selection)
    if output:
        check_output(output, destination.folder, files)

    def question(answers: "Answers") -> None:
        pending, pairs = answers.backlog()
        if pending and kind not in (ExportFormat.REJECTS, ExportFormat.VERDICTS):
            if pending == pairs and output and output.is_file():
                raise PhrasemillError(
                    f"No pair is searchable yet, so {output} was left as it is. Wait for the work "
                    "to end or, if it was interrupted, finish it with `phrasemill run`."
                )
            notify(f"Left out: {counted(pending, 'pair')} not yet searchable.")
        with keeping_review(output, kind, answers.export, notify):
            write_output(output, answers.export(kind, selection))

    keep_freed_memory()
    destination.ask(question)
    if output and not is_standard_output(output):
        notify(f"Wrote {output}.")


def _term_lists(
    terms: str | None, exclude: list[str], encoding: str | None, destination: Destination
) -> tuple[tuple[str, ...] | None, tuple[str, ...]]:
    from phrasemill.formats.review_lists import read_terms

    pair = destination.pair()
    own = read_terms(terms, encoding, pair) if terms else None
    if own == ():
        raise PhrasemillError(f"{terms} has no term. Write one on each line.")
    return own, tuple(term for name in exclude for term in read_terms(name, encoding, pair))
