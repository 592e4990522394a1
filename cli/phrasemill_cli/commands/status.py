"""The `status` command."""

from typing import TYPE_CHECKING

from phrasemill.text.plurals import counted
from phrasemill_cli.display.terminal import printable, table
from phrasemill_cli.options import flags, groups

if TYPE_CHECKING:
    from phrasemill.api.replies import Status


def status(location: groups.FolderOrUrl, json: flags.Json = False) -> None:
    """Show what a workspace holds, and what it has still to do.

    \b
      phrasemill status
      phrasemill status --json --url http://127.0.0.1:8470
    """
    found = location.read(lambda workspace: workspace.status())
    print(found.model_dump_json(indent=2) if json else "\n".join(_lines(found)))


def _lines(found: "Status") -> list[str]:
    unparsed = "Unparsed", f"{found.unparsed:,}", "pairs with no parse, so cut by their links alone"
    totals = [
        ("Languages", found.pair, ""),
        ("Pairs", f"{found.pairs:,}", ""),
        ("Rejected", f"{found.rejected:,}", ""),
        ("Pending", f"{found.pending:,}", "pairs not yet searchable"),
        ("Background", f"{found.background:,}", "pairs due to be aligned or scored again"),
        *[unparsed] * (found.unparsed < found.pairs - found.pending),  # Only if others have trees.
        ("Phrases", f"{found.phrases:,}", "entries, kept and hidden"),
        ("Verdicts", f"{found.verdicts:,}", ""),
        ("Disk", f"{found.disk / 1e6:,.1f}", "MB"),
    ]
    stages = []
    if found.workers:
        totals += [
            ("Throughput", f"{found.throughput:,.1f}", "pairs a second, over the last minute"),
            ("Lag", f"{found.lag:,.1f}", "seconds that the oldest pending pair has waited"),
        ]
        rows = [
            (stage, str(count), str(found.queues[stage]), "" if count else "no worker: start one")
            for stage, count in found.workers.items()
        ]
        stages = ["", *table([("Stage", "Workers", "Queued", ""), *rows], "<>><")]
    corpora = [(c.name, f"{c.pairs:,}", f"{c.rejected:,}", f"{c.pending:,}") for c in found.corpora]
    header = ("Corpus", "Pairs", "Rejected", "Pending")
    lines = [*table(totals, "<><"), *stages, "", *table([header, *corpora], "<>>>")]
    trained = f", trained on {counted(found.filter_labels, 'label')}" * bool(found.filter_labels)
    lines.append(f"\nFilter: {found.filter}{trained}")
    if found.dictionaries:
        lines.append(printable(f"Dictionaries: {', '.join(found.dictionaries)}"))
    return lines + [printable(f"\nProblem: {problem.rstrip('.')}.") for problem in found.problems]
