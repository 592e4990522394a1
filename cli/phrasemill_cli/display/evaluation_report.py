"""Finds the links and spans that were predicted for gold pairs, and reports their scores."""

import json
from collections.abc import Iterable, Iterator

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.evaluation.gold import GoldPair, LinkOrSpan, read_predictions
from phrasemill.evaluation.measures import link_scores, span_scores
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import format_table, notify
from phrasemill_coordinator.workspace import WorkspaceReader

Predictions = list[set[LinkOrSpan] | None]  # For each gold pair. None if it is missing.
ByKind = dict[str, Predictions]  # Under "links", "spans" or both.

_HEADERS = {
    "links": ("Links", "Error rate", "Precision", "Recall"),
    "spans": ("Phrase pairs", "Count", "Precision", "Recall"),
}


def from_file(gold: list[GoldPair], file: TextFile) -> ByKind:
    """Return the links or the spans that a file has for the gold pairs."""
    predicted = read_predictions(file.name, file.lines(), gold)
    kinds = {"spans" if len(item) > 2 else "links" for items in predicted for item in items or ()}
    if len(kinds) > 1:
        raise PhrasemillError(f"{file.name} has both links and spans. Give a file of one kind.")
    return {max(kinds, default="links"): predicted}


def from_workspace(gold: list[GoldPair], selection: Selection, reader: WorkspaceReader) -> ByKind:
    """Return the links and the spans that a workspace has for the gold pairs."""
    return {
        kind: read_predictions("The workspace", _split_lines(reader.export(kind, selection)), gold)
        for kind in (ExportFormat.LINKS, ExportFormat.SPANS)
    }


def format_report(
    gold: list[GoldPair], by_kind: ByKind, origin: str, *, partial: bool, as_json: bool
) -> str:
    """Score each kind of prediction, and return the scores as a table or as JSON."""
    missing = _count_missing(next(iter(by_kind.values())), origin)
    scores, rows = {}, []
    for kind, predictions in by_kind.items():
        sets = [items or set() for items in predictions]
        is_links = kind == "links"
        figures = link_scores(gold, sets, partial=partial) if is_links else span_scores(gold, sets)
        scores[kind] = figures._asdict()
        rows += [_HEADERS[kind], ("", *map(str, figures))]
    if as_json:
        return json.dumps({"sentences": len(gold), "missing": missing, **scores})
    return "\n".join(format_table(rows, "<>>>"))


def _split_lines(chunks: Iterable[bytes]) -> Iterator[Line]:
    """Yield the numbered lines of an export's chunks."""
    rest, number = b"", 0
    for chunk in chunks:
        *whole, rest = (rest + chunk).split(b"\n")
        yield from (Line(k, data.decode()) for k, data in enumerate(whole, number + 1))
        number += len(whole)


def _count_missing(predicted: Predictions, origin: str) -> int:
    """Return how many gold pairs have no prediction. Warn if some lack one, and raise if all do."""
    missing = sum(items is None for items in predicted)
    remedy = (
        "Align the gold sentences with your corpus, and with --tokenized, so that tokens match."
    )
    if missing == len(predicted):
        raise PhrasemillError(f"No gold pair is in {origin}. {remedy}")
    if missing:
        notify(
            f"Warning: {origin} lacks {counted(missing, 'gold pair')}, scored as empty. {remedy}"
        )
    return missing
