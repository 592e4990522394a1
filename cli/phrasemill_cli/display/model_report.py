"""The report on a model that has been trained."""

from collections.abc import Iterable
from pathlib import Path

from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import format_table, notify


def report_model(
    output: Path, trained: int, held_out: int, scores: Iterable[tuple[str, float]]
) -> None:
    """Report the numbers of training and held-out sentences, and the percentages right."""
    notify(f"Wrote {output}, from {counted(trained, 'sentence')}.")
    notify(f"Right, in {counted(held_out, 'sentence')} that it has not seen:")
    rows = [(name, f"{share}%") for name, share in scores]
    notify(*(f"  {line}" for line in format_table(rows, "<>")))
