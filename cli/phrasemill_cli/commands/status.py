"""The `status` command."""

from typing import TYPE_CHECKING

from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import format_table, printable
from phrasemill_cli.options import flags, groups

if TYPE_CHECKING:
    from phrasemill.api.replies import Status


def status(location: groups.FolderOrUrl, json: flags.Json = False) -> None:
    """Show what a workspace holds, and what it has still to do.

    \b
      phrasemill status
      phrasemill status --json --url http://127.0.0.1:8470
    """
    state = location.read(lambda workspace: workspace.status())
    print(state.model_dump_json(indent=2) if json else "\n".join(_status_lines(state)))


def _status_lines(state: "Status") -> list[str]:
    """Return the totals, any workers, the corpora, the filter and any problems, as text."""
    totals = [
        ("Languages", state.pair, ""),
        ("Pairs", f"{state.pairs:,}", ""),
        ("Rejected", f"{state.rejected:,}", ""),
        ("Pending", f"{state.pending:,}", "pairs not yet searchable"),
        ("Background", f"{state.background:,}", "pairs due to be aligned or scored again"),
    ]
    if state.unparsed < state.pairs - state.pending:  # Only if other pairs have trees.
        note = "pairs with no parse, so split by their links alone"
        totals.append(("Unparsed", f"{state.unparsed:,}", note))
    totals += [
        ("Phrases", f"{state.phrases:,}", "entries, kept and hidden"),
        ("Verdicts", f"{state.verdicts:,}", ""),
        ("Disk", f"{state.disk / 1e6:,.1f}", "MB"),
    ]
    kinds = []
    if state.workers:
        totals += [
            ("Throughput", f"{state.throughput:,.1f}", "pairs a second, over the last minute"),
            ("Lag", f"{state.lag:,.1f}", "seconds that the oldest pending pair has waited"),
        ]
        rows = [
            (kind, str(count), str(state.queues[kind]), "" if count else "no worker: start one")
            for kind, count in state.workers.items()
        ]
        kinds = ["", *format_table([("Kind", "Workers", "Queued", ""), *rows], "<>><")]
    corpora = [(c.name, f"{c.pairs:,}", f"{c.rejected:,}", f"{c.pending:,}") for c in state.corpora]
    header = ("Corpus", "Pairs", "Rejected", "Pending")
    table: list[tuple[str, ...]] = [header, *corpora]
    if any(corpus.monolingual for corpus in state.corpora):
        column = ["Monolingual", *(f"{corpus.monolingual:,}" for corpus in state.corpora)]
        table = [(*row, cell) for row, cell in zip(table, column, strict=True)]
    alignments = "<".ljust(len(table[0]), ">")
    lines = [*format_table(totals, "<><"), *kinds, "", *format_table(table, alignments)]
    trained = f", trained on {counted(state.filter_labels, 'label')}" if state.filter_labels else ""
    lines.append(f"\nFilter: {state.filter}{trained}")
    if state.dictionaries:
        lines.append(printable(f"Dictionaries: {', '.join(state.dictionaries)}"))
    lines += [f"{flag}: {description}" for flag, description in state.models.items()]
    if state.encoder:
        lines.append(printable(f"Encoder: {state.encoder}"))
    for name, value in state.memory_limits.items():
        lines.append(
            f"For lack of memory, it was aligned with a {name.replace('_', ' ')} of {value:,}."
        )
    for heading, messages in (("Warning", state.warnings), ("Problem", state.problems)):
        lines += [printable(f"\n{heading}: {message.rstrip('.')}.") for message in messages]
    return lines
