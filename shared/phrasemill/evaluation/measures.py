"""Precision, recall and alignment error rate (Och and Ney 2003), in percent."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phrasemill.evaluation.gold import GoldPair, LinkOrSpan
from phrasemill.settings import MAX_LENGTH


class LinkScores(NamedTuple):
    """The alignment error rate, precision and recall of word links."""

    aer: float
    precision: float
    recall: float


class SpanScores(NamedTuple):
    """The number of phrase pairs that were scored, and their precision and recall."""

    pairs: int
    precision: float
    recall: float


def link_scores(
    gold: Sequence[GoldPair], predicted: Sequence[set[LinkOrSpan]], *, partial: bool = False
) -> LinkScores:
    """Score predicted links against the gold links.

    With `partial`, a link between two words that have no gold link is not counted.
    """
    links = sure = right_sure = right_possible = 0
    for pair, proposed in zip(gold, predicted, strict=True):
        sources, targets = {i for i, _ in pair.possible}, {j for _, j in pair.possible}
        counted = {(i, j) for i, j in proposed if not partial or i in sources or j in targets}
        links += len(counted)
        sure += len(pair.sure)
        right_sure += len(counted & pair.sure)
        right_possible += len(counted & pair.possible)
    errors = links + sure - right_sure - right_possible
    return LinkScores(
        _percent(errors, links + sure), _percent(right_possible, links), _percent(right_sure, sure)
    )


def span_scores(gold: Sequence[GoldPair], predicted: Sequence[set[LinkOrSpan]]) -> SpanScores:
    """Score predicted phrase pairs against the gold links.

    Recall is over the gold links' tight pairs. Phrases of more than `MAX_LENGTH` tokens are left
    out of both precision and recall.
    """
    spans = correct = gold_spans = recalled = 0
    for pair, proposed in zip(gold, predicted, strict=True):
        short = {(a, b, c, d) for a, b, c, d in proposed if max(b - a, d - c) < MAX_LENGTH}
        tight = set(_tight_spans(pair))
        spans += len(short)
        correct += sum(pair.is_consistent(*span) for span in short)
        gold_spans += len(tight)
        recalled += len(tight & short)
    return SpanScores(spans, _percent(correct, spans), _percent(recalled, gold_spans))


def _tight_spans(pair: GoldPair) -> Iterator[LinkOrSpan]:
    """Yield the spans that fit the gold links and have a sure link at each of their edges."""
    links = sorted(pair.sure)
    for start, (a, first) in enumerate(links):
        c = d = first
        for b, j in links[start:]:
            c, d = min(c, j), max(d, j)
            if max(b - a, d - c) >= MAX_LENGTH:
                break
            if pair.is_consistent(a, b, c, d):
                yield a, b, c, d


def _percent(part: int, whole: int) -> float:
    return round(100 * part / whole, 1) if whole else 0.0
