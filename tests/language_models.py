"""A reader for ARPA files, and a slow and obvious modified Kneser-Ney model."""

from collections import Counter, defaultdict
from math import log10


def read_arpa(text):
    """Return each n-gram's log probability and backoff, after checking the file's layout."""
    header, *sections, ending = text.split("\n\n")
    assert ending == "\\end\\\n"
    model, sizes = {}, ["\\data\\"]
    for order, section in enumerate(sections, 1):
        title, *lines = section.split("\n")
        assert title == f"\\{order}-grams:"
        sizes.append(f"ngram {order}={len(lines)}")
        for probability, words, *backoff in (line.split("\t") for line in lines):
            assert len(backoff) == (order < len(sections))
            ngram = tuple(words.split(" "))
            assert len(ngram) == order
            assert ngram not in model
            model[ngram] = float(probability), float(*backoff)
    assert header.split("\n") == sizes
    return model


def probability(model, ngram):
    """Return the probability of an n-gram's last word after the others."""
    if ngram in model:
        return 10 ** model[ngram][0]
    return 10 ** model.get(ngram[:-1], (0, 0))[1] * probability(model, ngram[1:])


def reference_model(sentences, order):
    """Return what `read_arpa` should, for these lists of words."""
    raw = Counter(
        tuple(words[k : k + n])
        for words in (["<s>", *sentence, "</s>"] for sentence in sentences)
        for n in range(1, order + 1)
        for k in range(len(words) - n + 1)
    )
    extensions = Counter(ngram[1:] for ngram in raw)
    counts = {g: n if len(g) == order or g[0] == "<s>" else extensions[g] for g, n in raw.items()}
    counts["<s>",] = counts["<unk>",] = 0
    discounts = {
        n: _discounts([c for g, c in counts.items() if len(g) == n]) for n in range(order + 1)
    }
    totals, taken = defaultdict(int), defaultdict(float)
    for ngram, count in counts.items():
        totals[ngram[:-1]] += count
        taken[ngram[:-1]] += discounts[len(ngram)][min(count, 3)]

    def smoothed(ngram):
        if not ngram:
            return 1 / (sum(len(g) == 1 for g in counts) - 1)
        own = counts[ngram] - discounts[len(ngram)][min(counts[ngram], 3)]
        return (own + taken[ngram[:-1]] * smoothed(ngram[1:])) / totals[ngram[:-1]]

    return {
        g: (
            0 if g == ("<s>",) else log10(smoothed(g)),
            log10(taken[g] / totals[g]) if g in taken else 0,
        )
        for g in counts
    }


def _discounts(counts):
    n = Counter(counts)
    if n[1] and n[2] and n[3]:
        y = n[1] / (n[1] + 2 * n[2])
        discounts = [k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3)]
        if min(discounts) > 0:
            return [0, *discounts]
    return [0, 0.5, 1, 1.5]
