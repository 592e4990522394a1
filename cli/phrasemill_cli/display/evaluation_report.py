"""What `evaluate` does: find what was made for the gold sentences, and score it."""

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.evaluation.gold import GoldPair, LinkOrSpan, read_predictions
from phrasemill.evaluation.measures import link_scores, span_scores
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.text.plurals import counted
from phrasemill_cli.display.terminal import notify, table

if TYPE_CHECKING:
    from phrasemill_coordinator.workspace import WorkspaceReader

Made = list[set[LinkOrSpan] | None]

_HEADERS = {
    "links": ("Links", "Error rate", "Precision", "Recall"),
    "spans": ("Phrase pairs", "Count", "Precision", "Recall"),
}


def from_file(gold: list[GoldPair], file: TextFile) -> dict[str, Made]:
    made = read_predictions(file.name, file.lines(), gold)
    kinds = {"spans" if len(item) > 2 else "links" for items in made for item in items or ()}
    if len(kinds) > 1:
        raise PhrasemillError(f"{file.name} has both links and spans. Give a file of one kind.")
    return {max(kinds, default="links"): made}


def from_workspace(
    gold: list[GoldPair], selection: Selection, workspace: "WorkspaceReader"
) -> dict[str, Made]:
    kinds = (ExportFormat.LINKS, ExportFormat.SPANS)
    return {
        kind.value: read_predictions(
            "The workspace", _lines(workspace.export(kind, selection)), gold
        )
        for kind in kinds
    }


def report(
    gold: list[GoldPair], found: dict[str, Made], where: str, *, partial: bool, as_json: bool
) -> str:
    missing, scores = _missing(next(iter(found.values())), where), {}
    for kind, made in found.items():
        sets = [items or set() for items in made]
        is_links = kind == "links"
        figures = link_scores(gold, sets, partial=partial) if is_links else span_scores(gold, sets)
        scores[kind] = figures._asdict()
    if as_json:
        return json.dumps({"sentences": len(gold), "missing": missing, **scores})
    rows = [(_HEADERS[kind], ("", *map(str, own.values()))) for kind, own in scores.items()]
    return "\n".join(table([row for both in rows for row in both], "<>>>"))


def _lines(chunks: Iterable[bytes]) -> Iterator[Line]:
    rest, number = b"", 0
    for chunk in chunks:
        *whole, rest = (rest + chunk).split(b"\n")
        yield from (Line(k, data.decode()) for k, data in enumerate(whole, number + 1))
        number += len(whole)


def _missing(made: Made, where: str) -> int:
    missing = sum(items is None for items in made)
    remedy = (
        "Align the gold sentences with your corpus, and with --tokenized, so that tokens match."
    )
    if missing == len(made):
        raise PhrasemillError(f"No gold pair is in {where}. {remedy}")
    if missing:
        notify(f"Warning: {where} lacks {counted(missing, 'gold pair')}, scored as empty. {remedy}")
    return missing
