"""The names of a batch's pairs, each carried over the word links to the other side."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phrasemill.batch.columns import Links
from phrasemill.batch.text import Text
from phrasemill.text.names.spans import Name, unpack_names
from phrasemill.text.sentences import tokens_of

# A name's translation may have so many words in a row that are not linked to it: "of the".
_MAX_GAP = 3
_MAX_CONNECTOR = 3  # Letters in a word that may only join the parts of a name.
# These often open a sentence before a name, and then have a capital.
_ARTICLES = frozenset({"the", "le", "la", "les", "l'", "l’", "der", "die", "das"})

Span = tuple[int, int]  # The first token, and the one after the last.


class NamePair(NamedTuple):
    """A name in a sentence pair. A side is None if the links show no translation there."""

    pair: int
    type: str
    source: Span | None
    target: Span | None


class _Side(NamedTuple):
    tokens: list[str]
    names: list[Name]
    linked: dict[int, list[int]]  # By token, its partners on the other side.


def name_pairs(text: Text, links: Links) -> Iterator[NamePair]:
    """Yield every name of either side. One that both sides' taggers found comes once."""
    none = [""] * len(text.source)
    packed = zip(text.source_names or none, text.target_names or none, strict=True)
    for pair, (source_names, target_names) in enumerate(packed):
        if not (source_names or target_names):
            continue
        source = _Side(tokens_of(text.source[pair]), unpack_names(source_names), defaultdict(list))
        target = _Side(tokens_of(text.target[pair]), unpack_names(target_names), defaultdict(list))
        rows = slice(links.first[pair], links.first[pair + 1])
        for i, j in zip(links.source[rows].tolist(), links.target[rows].tolist(), strict=True):
            source.linked[i].append(j)
            target.linked[j].append(i)
        spans = [_translation(name, source, target) for name in source.names]
        for name, span in zip(source.names, spans, strict=True):
            yield NamePair(pair, name.type, name[:2], span)
        for name in target.names:
            if not any(span and _overlap(span, name[:2]) for span in spans):
                yield NamePair(pair, name.type, _translation(name, target, source), name[:2])


def _translation(name: Name, own: _Side, other: _Side) -> Span | None:
    """Return the span of the other side that translates a name."""
    partners = [own.linked.get(token, []) for token in range(name.start, name.end)]
    if 2 * sum(map(bool, partners)) < len(partners):
        return None
    group = max(_groups(sorted({j for linked in partners for j in linked})), key=len)
    start, end = _fit_to_capitals(group[0], group[-1] + 1, other)
    for known in other.names:
        if _overlap((start, end), known[:2]):
            start, end = min(start, known.start), max(end, known.end)
    # A word that also translates others says more than the name does, as "Brexit" does for 脱 欧.
    words = (j for j in range(start, end) if len(other.tokens[j]) > _MAX_CONNECTOR)
    says_more = any(not name.start <= i < name.end for j in words for i in other.linked.get(j, ()))
    has_letter = any(map(str.isalpha, "".join(other.tokens[start:end])))
    return (start, end) if has_letter and not says_more else None


def _groups(positions: Sequence[int]) -> Iterator[list[int]]:
    """Divide rising positions wherever they are far apart."""
    group: list[int] = []
    for position in positions:
        if group and position - group[-1] > _MAX_GAP + 1:
            yield group
            group = []
        group.append(position)
    yield group


def _fit_to_capitals(start: int, end: int, side: _Side) -> Span:
    """Fit a span to its words with capitals, if it has any, and to unlinked ones beside them.

    So "the Xi" becomes "Xi Jinping". A sentence's first word has a capital in any case.
    """
    if not (inside := [j for j in range(start, end) if side.tokens[j] != side.tokens[j].lower()]):
        return start, end
    has_article = len(inside) > 1 and inside[0] == 0 and side.tokens[0].lower() in _ARTICLES
    start, end = inside[has_article], inside[-1] + 1
    before, after = range(start - 1, 0, -1), range(end, len(side.tokens))
    return start - _unlinked_capitals(before, side), end + _unlinked_capitals(after, side)


def _unlinked_capitals(positions: range, side: _Side) -> int:
    """Return how many of some tokens are unlinked words with capitals, and connectors between."""
    count = 0
    for k, j in enumerate(positions):
        token = side.tokens[j]
        is_connector = k == count and len(token) <= _MAX_CONNECTOR and token[-1].isalpha()
        if j in side.linked or (token == token.lower() and not is_connector):
            break
        count = k + 1 if token != token.lower() else count
    return count


def _overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]
