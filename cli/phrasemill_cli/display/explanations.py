"""What `lookup --explain` shows."""

from phrasemill.api.explanation_input import ExplanationInput
from phrasemill.api.replies import Entry
from phrasemill_cli.display.terminal import printable, table
from phrasemill_filter.explanation import Reason, explain

_DIGITS = 3


def reasons(dossier: ExplanationInput) -> list[list[Reason]]:
    """For each entry."""
    found = explain(dossier.sample, dossier.model) if dossier.sample else []
    return [
        _completed(entry, [] if place is None else found[place])
        for entry, place in zip(dossier.entries, dossier.entry_indexes, strict=True)
    ]


def lines(dossier: ExplanationInput) -> list[str]:
    model = dossier.model
    trained = f", trained on {model.labels:,} labels" if model.labels else ""
    shown = [f"The filter is {model.kind}{trained}. It hides entries under {model.threshold:g}."]
    for entry, own in zip(dossier.entries, reasons(dossier), strict=True):
        rows = [
            (n, "" if v is None else f"{v:,.3f}".removesuffix(".000"), f"{e:+.3f}")
            for n, v, e in own
        ]
        rows = [("", "Value", "Effect"), *rows, ("Score", "", f"{entry.score:.3f}")]
        shown += ["", printable(f"{entry.source} → {entry.target}")]
        shown += [f"  {line}" for line in table(rows, "<>>")]
    return shown


def _completed(entry: Entry, own: list[Reason]) -> list[Reason]:
    rest = round(entry.score - sum(reason.effect for reason in own), _DIGITS)
    if entry.verdict:
        return [*own, Reason(f"A person's verdict: {entry.verdict}", None, rest)]
    is_rounding = abs(rest) <= len(own) * 10**-_DIGITS / 2
    return own if is_rounding else [*own, Reason("Its other segmentations", None, rest)]
