"""Slow and obvious twins of phrase extraction and of Moses's scoring."""

from collections import Counter, defaultdict
from itertools import combinations, combinations_with_replacement, product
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


def rule_counts(pairs, longest):
    """By source, target and whether the gaps change places, within Moses's limits."""
    counts = Counter()
    for source, target, links in pairs:
        initial = list(spans(len(source), len(target), links, longest, tight=False))
        for outer in initial:
            inner = [gap for gap in initial if gap[1] > gap[0]]
            choices = [gaps for size in (0, 1, 2) for gaps in combinations(inner, size)]
            found = [
                rule for gaps in choices if (rule := _rule(source, target, links, outer, gaps))
            ]
            for rule in found:
                counts[rule] += 1 / len(found)
    return counts


def _rule(source, target, links, outer, gaps):
    sides = []
    for words, at in ((source, 0), (target, 2)):
        whole, *holes = (range(span[at], span[at + 1] + 1) for span in (outer, *gaps))
        taken = [k for hole in holes for k in hole]
        if len(set(taken)) < len(taken) or not set(taken) <= set(whole):
            return None
        left = [k for k in whole if k not in taken]
        if not any(link[at // 2] in left for link in links):
            return None
        starts = [hole[0] for hole in holes]
        sides.append([words[k] if k in left else "[X][X]" for k in sorted(left + starts)])
    if len(sides[0]) > 5 or "[X][X] [X][X]" in " ".join(sides[0]):
        return None
    swapped = len(gaps) == 2 and (gaps[0][0] < gaps[1][0]) != (gaps[0][2] < gaps[1][2])
    return *(" ".join([*side, "[X]"]) for side in sides), swapped
