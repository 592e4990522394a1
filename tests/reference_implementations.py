"""Slow and obvious implementations of phrase extraction and of Moses's scoring."""

from collections import Counter, defaultdict
from itertools import combinations, combinations_with_replacement, product
from math import prod
from statistics import fmean

from phrasemill.formats.moses_escaping import escape


def reference_spans(source_size, target_size, links, max_length, *, tight):
    """Yield the phrase pairs that are consistent with the links. Tight ones have linked edges."""
    sources, targets = {i for i, _ in links}, {j for _, j in links}
    intervals = (
        combinations_with_replacement(range(size), 2) for size in (source_size, target_size)
    )
    for (a, b), (c, d) in product(*intervals):
        link_sides = {(a <= i <= b, c <= j <= d) for i, j in links} - {(False, False)}
        is_tight = {a, b} <= sources and {c, d} <= targets
        if (
            link_sides == {(True, True)}
            and max(b - a, d - c) < max_length
            and (is_tight or not tight)
        ):
            yield a, b, c, d


def reference_moses_table(pairs, max_length):
    """Return the sorted table: each line's start, four scores, links and three counts."""
    inner = defaultdict(Counter)
    for source, target, links in pairs:
        for a, b, c, d in reference_spans(len(source), len(target), links, max_length, tight=False):
            inside = tuple((i - a, j - c) for i, j in links if a <= i <= b)
            inner[tuple(source[a : b + 1]), tuple(target[c : d + 1])][inside] += 1
    direct = _word_table(pairs)
    inverse = _word_table([(t, s, _swap_sides(links)) for s, t, links in pairs])
    lines = []
    for (source, target), link_counts in inner.items():
        joint_count = link_counts.total()
        source_count = sum(n.total() for (s, _), n in inner.items() if s == source)
        target_count = sum(n.total() for (_, t), n in inner.items() if t == target)
        links = _most_frequent_links(link_counts, len(target))
        inverse_links = _most_frequent_links(
            {_swap_sides(links): n for links, n in link_counts.items()}, len(source)
        )
        scores = [
            joint_count / target_count,
            _lexical_weight(inverse, target, source, inverse_links),
            joint_count / source_count,
            _lexical_weight(direct, source, target, links),
        ]
        start = "".join(f"{escape(' '.join(side))} ||| " for side in (source, target))
        links_text = " ".join(f"{i}-{j}" for j, i in sorted(_swap_sides(links)))
        lines.append((start, scores, links_text, f"{target_count} {source_count} {joint_count}"))
    return sorted(lines, key=lambda line: line[0].encode())


def _swap_sides(links):
    return tuple((j, i) for i, j in links)


def _most_frequent_links(link_counts, target_size):
    """Return a phrase pair's most frequent inner links, with ties broken as Moses does."""

    def by_target(links):
        return [sorted(i for i, j in links if j == column) for column in range(target_size)]

    return max(link_counts, key=lambda links: (link_counts[links], by_target(links)))


def _word_table(pairs):
    """Return a function that gives a word's probability, given a word or None for no word."""
    counts = defaultdict(Counter)
    for source, target, links in pairs:
        for i, word in enumerate(source):
            counts[word].update([target[j] for k, j in links if k == i] or [None])
        counts[None].update(w for j, w in enumerate(target) if all(j != k for _, k in links))
    return lambda given, word: round(counts[given][word] / counts[given].total(), 7)


def _lexical_weight(probability, source, target, links):
    return prod(
        fmean(probability(s, word) for s in [source[i] for i, k in links if k == j] or [None])
        for j, word in enumerate(target)
    )


def reference_rule_counts(pairs, max_length):
    """Count the rules within Moses's limits, by source, target and whether the gaps swap."""
    counts = Counter()
    for source, target, links in pairs:
        initial = list(reference_spans(len(source), len(target), links, max_length, tight=False))
        for outer in initial:
            inner = [gap for gap in initial if gap[1] > gap[0]]
            choices = [gaps for size in (0, 1, 2) for gaps in combinations(inner, size)]
            rules = [
                rule for gaps in choices if (rule := _rule(source, target, links, outer, gaps))
            ]
            for rule in rules:
                counts[rule] += 1 / len(rules)
    return counts


def _rule(source, target, links, outer, gaps):
    """Return the rule that these gaps make of the outer span, or None if it is not allowed."""
    sides = []
    for words, offset in ((source, 0), (target, 2)):
        whole, *holes = (range(span[offset], span[offset + 1] + 1) for span in (outer, *gaps))
        taken = [k for hole in holes for k in hole]
        if len(set(taken)) < len(taken) or not set(taken) <= set(whole):
            return None
        left = [k for k in whole if k not in taken]
        if not any(link[offset // 2] in left for link in links):
            return None
        starts = [hole[0] for hole in holes]
        sides.append([words[k] if k in left else "[X][X]" for k in sorted(left + starts)])
    if len(sides[0]) > 5 or "[X][X] [X][X]" in " ".join(sides[0]):
        return None
    swapped = len(gaps) == 2 and (gaps[0][0] < gaps[1][0]) != (gaps[0][2] < gaps[1][2])
    return *(" ".join([*side, "[X]"]) for side in sides), swapped


def reference_reordering_table(pairs, max_length, *, skips_unlinked=False):
    """Return the sorted lines of Moses's msd-bidirectional-fe table."""
    counts = defaultdict(Counter)
    for source, target, links in pairs:
        corners = {*links, (-1, -1), (len(source), len(target))}
        for a, b, c, d in reference_spans(len(source), len(target), links, max_length, tight=False):
            left, right, above, below = a - 1, b + 1, c - 1, d + 1
            if skips_unlinked:
                left, right = (
                    max(i for i, _ in corners if i < a),
                    min(i for i, _ in corners if i > b),
                )
                above, below = (
                    max(j for _, j in corners if j < c),
                    min(j for _, j in corners if j > d),
                )
            start = "".join(
                f"{escape(' '.join(s))} ||| " for s in (source[a : b + 1], target[c : d + 1])
            )
            counts[start]["before", (left, above) in corners, (right, above) in corners] += 1
            counts[start]["after", (right, below) in corners, (left, below) in corners] += 1
    lines = []
    for start, seen in counts.items():
        scores, total = [], seen.total() // 2
        for direction in ("before", "after"):
            monotone, swap = seen[direction, True, False], seen[direction, False, True]
            scores += [(n + 0.5) / (total + 1.5) for n in (monotone, swap, total - monotone - swap)]
        lines.append(start + " ".join(f"{score:g}" for score in scores))
    return sorted(lines, key=str.encode)
