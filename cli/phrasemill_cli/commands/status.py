from phrasemill_cli import options
from phrasemill_cli.terminal import table


def status(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    json: options.Json = False,
    config: options.Config = None,
) -> None:
    """Show what a workspace holds, and what it has still to do."""
    from phrasemill_coordinator.asking import ask
    from phrasemill_coordinator.store.workspace import Workspace

    found = ask(Workspace(workspace), lambda answers: answers.status())
    if json:
        print(found.model_dump_json(indent=2))
        return
    totals = [
        ("Languages", found.pair, ""),
        ("Pairs", f"{found.pairs:,}", ""),
        ("Rejected", f"{found.rejected:,}", ""),
        ("Pending", f"{found.pending:,}", "pairs not yet searchable"),
        ("Background", f"{found.background:,}", "pairs due to be aligned again"),
        ("Phrases", f"{found.phrases:,}", "entries, kept and hidden"),
    ]
    corpora = [(one.name, f"{one.pairs:,}", f"{one.rejected:,}") for one in found.corpora]
    lines = [*table(totals, "<><"), "", *table([("Corpus", "Pairs", "Rejected"), *corpora], "<>>")]
    print("\n".join(lines))
