"""The few lines with which `run` ends."""

import shlex
from pathlib import Path

from phrasemill.api.replies import Entry
from phrasemill.storage.database import Transaction
from phrasemill.table.lookup.search import entries_by_id
from phrasemill_cli.display.terminal import counted, printable, table
from phrasemill_cli.options.flags import DEFAULT_WORKSPACE
from phrasemill_coordinator.catalog.status import latest_rejects, status
from phrasemill_coordinator.exports.entry_tally import Tally

SAMPLES = 5
REJECTS = 3


def summary(store: Transaction, tally: Tally, workspace: Path, output: Path | None) -> list[str]:
    found = status(store)
    lines = [
        f"{counted(found.pairs, 'pair')}, {found.rejected:,} rejected.",
        *(f"  {printable(str(reject))}" for reject in latest_rejects(store, REJECTS)),
        f"{counted(tally.kept, 'entry', 'entries')} kept, {tally.hidden:,} hidden"
        + (" (--all shows them)." if tally.hidden else "."),
    ]
    lines.append(f"The workspace, which has all of it, is {printable(str(workspace))}.")
    if output:
        lines.append(f"Wrote {printable(str(output))}.")
    samples = _samples(entries_by_id(store, (best[1:] for best in tally.strongest)))
    if samples:
        rows = [(e.source, e.target, f"{e.count:,}", f"{e.score:.2f}") for e in samples]
        header = ("Source", "Target", "Count", "Score")
        lines += ["", *(f"  {line}" for line in table([header, *rows], "<<>>"))]
    commands = [["lookup", sample.source] for sample in samples[:1] if sample.source[0] != "-"]
    commands.append(["export", "--format", "tsv", "-o", "phrases.tsv"])
    commands.append(["export", "--format", "glossary", "-o", "terms.xlsx"])
    if found.rejected:
        commands.append(["export", "--format", "rejects"])
    where = [] if workspace == DEFAULT_WORKSPACE else ["-w", str(workspace)]
    typed = (" ".join(map(_quoted, ["phrasemill", *command, *where])) for command in commands)
    return [*lines, "", "Next:", *(f"  {printable(command)}" for command in typed)]


def _samples(entries: list[Entry]) -> list[Entry]:
    """The most frequent entries are punctuation and function words, so long words go first."""

    def interest(entry: Entry) -> tuple[bool, int]:
        sides = entry.source, entry.target
        is_words = all(side.replace(" ", "").isalpha() for side in sides) and sides[0] != sides[1]
        shorter = min(max(map(len, side.encode().split()), default=0) for side in sides)
        return is_words, min(shorter, 6)

    return sorted(entries, key=interest, reverse=True)[:SAMPLES]


def _quoted(word: str) -> str:
    return word if word.isalnum() else shlex.quote(word)
