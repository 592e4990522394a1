"""Slow and obvious twins of phrase extraction and of Moses's scoring."""

from collections import Counter, defaultdict
from itertools import combinations_with_replacement, product
from math import prod
from statistics import fmean

from phrasemill.formats.moses import escape


def spans(rows, columns, links, longest, *, tight):
    sources, targets = {i for i, _ in links}, {j for _, j in links}
    runs = (combinations_with_replacement(range(size), 2) for size in (rows, columns))
    for (a, b), (c, d) in product(*runs):
        places = {(a <= i <= b, c <= j <= d) for i, j in links} - {(False, False)}
        is_tight = {a, b} <= sources and {c, d} <= targets
        if places == {(True, True)} and max(b - a, d - c) < longest and (is_tight or not tight):
            yield a, b, c, d


def moses_table(pairs, longest):
    """In order: each line's start, its four scores, its links and its three counts."""
    inner = defaultdict(Counter)
    for source, target, links in pairs:
        for a, b, c, d in spans(len(source), len(target), links, longest, tight=False):
            inside = tuple((i - a, j - c) for i, j in links if a <= i <= b)
            inner[tuple(source[a : b + 1]), tuple(target[c : d + 1])][inside] += 1
    direct = _word_table(pairs)
    inverse = _word_table([(t, s, _flipped(links)) for s, t, links in pairs])
    lines = []
    for (source, target), seen in inner.items():
        together = seen.total()
        of_source = sum(n.total() for (s, _), n in inner.items() if s == source)
        of_target = sum(n.total() for (_, t), n in inner.items() if t == target)
        links = _usual(seen, len(target))
        back = _usual({_flipped(links): n for links, n in seen.items()}, len(source))
        scores = [
            together / of_target,
            _weight(inverse, target, source, back),
            together / of_source,
            _weight(direct, source, target, links),
        ]
        start = "".join(f"{escape(' '.join(side))} ||| " for side in (source, target))
        shown = " ".join(f"{i}-{j}" for j, i in sorted(_flipped(links)))
        lines.append((start, scores, shown, f"{of_target} {of_source} {together}"))
    return sorted(lines, key=lambda line: line[0].encode())


def _flipped(links):
    return tuple((j, i) for i, j in links)


def _usual(seen, columns):
    def by_target(links):
        return [sorted(i for i, j in links if j == column) for column in range(columns)]

    return max(seen, key=lambda links: (seen[links], by_target(links)))


def _word_table(pairs):
    counts = defaultdict(Counter)
    for source, target, links in pairs:
        for i, word in enumerate(source):
            counts[word].update([target[j] for k, j in links if k == i] or [None])
        counts[None].update(w for j, w in enumerate(target) if all(j != k for _, k in links))
    return lambda given, word: round(counts[given][word] / counts[given].total(), 7)


def _weight(probability, source, target, links):
    return prod(
        fmean(probability(s, word) for s in [source[i] for i, k in links if k == j] or [None])
        for j, word in enumerate(target)
    )
