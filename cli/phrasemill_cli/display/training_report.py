"""Shows how a newly trained filter compares with the one in use."""

from phrasemill.plurals import counted
from phrasemill.scoring.training_report import TrainingReport
from phrasemill_cli.display.terminal import format_table


def report_lines(report: TrainingReport) -> list[str]:
    """Return the labels' counts, each model's quality, and whether the new one was adopted."""
    lines = [f"Labels: {report.right:,} right, {report.wrong:,} wrong."]
    if report.unused_verdicts:
        lines.append(f"Not in the table: {counted(report.unused_verdicts, 'verdict')}.")
    if report.unused_gold:
        unused = counted(report.unused_gold, "gold pair")
        lines.append(f"Not in the workspace, or repeated: {unused}.")
    titles = "Keep all", "In use", f"New {report.kind}, cross-validated"
    rows = [
        (title, f"{q.auc:.3f}", *(f"{100 * share:.1f}" for share in (q.precision, q.recall, q.f1)))
        for title, q in zip(titles, report.cross_validation, strict=True)
    ]
    lines += ["", *format_table([("", "AUC", "Precision", "Recall", "F1"), *rows], "<>>>>"), ""]
    if report.cross_validation.is_improvement:
        return [*lines, "The new model has taken over. `train filter --reset` undoes that."]
    return [*lines, "The new model's AUC is no better, so the filter is unchanged."]
