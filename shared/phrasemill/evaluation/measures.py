"""Precision, recall and alignment error rate (Och and Ney 2003), in percent."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phrasemill.evaluation.gold import GoldPair, Item
from phrasemill.settings import MAX_LENGTH


class LinkScores(NamedTuple):
    aer: float
    precision: float
    recall: float


class SpanScores(NamedTuple):
    pairs: int
    precision: float
    recall: float


def link_scores(
    gold: Sequence[GoldPair], made: Sequence[set[Item]], *, partial: bool = False
) -> LinkScores:
    """With `partial`, a link between two words that have no gold link is not counted."""
    links = sure = right_sure = right_possible = 0
    for pair, own in zip(gold, made, strict=True):
        sources, targets = {i for i, _ in pair.possible}, {j for _, j in pair.possible}
        counted = {(i, j) for i, j in own if not partial or i in sources or j in targets}
        links, sure = links + len(counted), sure + len(pair.sure)
        right_sure += len(counted & pair.sure)
        right_possible += len(counted & pair.possible)
    errors = links + sure - right_sure - right_possible
    return LinkScores(
        _percent(errors, links + sure), _percent(right_possible, links), _percent(right_sure, sure)
    )


def span_scores(gold: Sequence[GoldPair], made: Sequence[set[Item]]) -> SpanScores:
    """Recall is over the gold links' tight pairs. Longer phrases are left out of both."""
    spans = right = wanted = found = 0
    for pair, own in zip(gold, made, strict=True):
        short = {(a, b, c, d) for a, b, c, d in own if max(b - a, d - c) < MAX_LENGTH}
        tight = set(_tight_spans(pair))
        spans, right = spans + len(short), right + sum(pair.allows(*span) for span in short)
        wanted, found = wanted + len(tight), found + len(tight & short)
    return SpanScores(spans, _percent(right, spans), _percent(found, wanted))


def _tight_spans(pair: GoldPair) -> Iterator[Item]:
    links = sorted(pair.sure)
    for start, (a, first) in enumerate(links):
        c = d = first
        for b, j in links[start:]:
            c, d = min(c, j), max(d, j)
            if max(b - a, d - c) >= MAX_LENGTH:
                break
            if pair.allows(a, b, c, d):
                yield a, b, c, d


def _percent(part: int, whole: int) -> float:
    return round(100 * part / whole, 1) if whole else 0.0
