"""Formats the reasons for entries' scores, which `lookup --explain` shows."""

from phrasemill.api.explanation_input import ExplanationInput
from phrasemill.api.replies import Entry
from phrasemill_cli.display.terminal import format_table, printable
from phrasemill_filter.explanation import Reason, explain

_DIGITS = 3


def reasons(inputs: ExplanationInput) -> list[list[Reason]]:
    """Return each entry's reasons, whose effects add up to its score."""
    sampled = explain(inputs.sample, inputs.model) if inputs.sample else []
    return [
        _with_remainder(entry, [] if index is None else sampled[index])
        for entry, index in zip(inputs.entries, inputs.entry_indexes, strict=True)
    ]


def report_lines(inputs: ExplanationInput) -> list[str]:
    """Return a line about the filter, and then a table of reasons for each entry."""
    model = inputs.model
    trained = f", trained on {model.labels:,} labels" if model.labels else ""
    lines = [f"The filter is {model.kind}{trained}. It hides entries under {model.threshold:g}."]
    for entry, entry_reasons in zip(inputs.entries, reasons(inputs), strict=True):
        rows = [("", "Value", "Effect")]
        for name, value, effect in entry_reasons:
            shown = "" if value is None else f"{value:,.3f}".removesuffix(".000")
            rows.append((name, shown, f"{effect:+.3f}"))
        rows.append(("Score", "", f"{entry.score:.3f}"))
        lines += ["", printable(f"{entry.source} → {entry.target}")]
        lines += [f"  {line}" for line in format_table(rows, "<>>")]
    return lines


def _with_remainder(entry: Entry, known: list[Reason]) -> list[Reason]:
    """Add a reason for the part of an entry's score that the filter's reasons leave over."""
    rest = round(entry.score - sum(reason.effect for reason in known), _DIGITS)
    if entry.verdict:
        return [*known, Reason(f"A person's verdict: {entry.verdict}", None, rest)]
    is_rounding = abs(rest) <= len(known) * 10**-_DIGITS / 2
    return known if is_rounding else [*known, Reason("Its other segmentations", None, rest)]
