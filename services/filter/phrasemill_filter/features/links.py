"""The features that the links give an occurrence. None names a word, so any languages will do."""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Spans, WordStatistics
from phrasemill.numeric.arrays import Floats, Ints, Shorts, group_ids, offsets
from phrasemill.numeric.kernels import vector_kernel

SIDE_FEATURES = (
    "length",  # Its logarithm.
    "single_word",
    "leaving_mass",  # The summed probabilities of links from this side to outside the pair.
    "leaving_risk",  # -log of the probability that no such link is real.
    "lexical",  # Mean log p(word | the other phrase).
    "weaker_edge",  # The probability mass that an edge word has inside the pair.
    "stronger_edge",
    "unlinked_edges",
    "missing_links",  # Inside: words that lack a link here, by how often they usually have one.
    "missing_beside",  # The same for the two words next to the phrase, which might belong to it.
    "shared_edges",  # Edge words whose links are less sure in one direction than in the other.
    "rarest",  # The log frequency of the rarest word.
    "rarer_edge",
    "edge_linked_share",  # Of the edge word that is least often linked, such as an article.
    "sentence_edges",  # How many of the phrase's two ends are the sentence's.
    "sentence_linked",  # The share of the sentence that is linked.
)
LINK_FEATURES = tuple(f"{side}_{name}" for side in ("source", "target") for name in SIDE_FEATURES)

# Keeps logarithms finite: about the probability of a word drawn at random.
_LEXICAL_FLOOR = 1e-4
# However sure the aligner is of a link, people leave it out about this often.
_OMISSION_RATE = 0.05


class _SideLinks(NamedTuple):
    """The possible links of a batch, indexed by one side's tokens.

    Token t has the links `link_first[t]` up to `link_first[t + 1]`.
    """

    first: Ints
    link_first: Ints
    other: Shorts  # Per link: the position of its other word.
    mass: Floats  # Per link: its probability.
    risk: Floats  # Per link: -log of the probability that it is not real.
    discord: Floats  # Per link: the difference between its two posteriors.
    lexical: Floats  # Per link: p(this word | other word).
    linked: Floats  # Per token: 1 if it has a link that was kept.
    missing: Floats  # Per token: how far it lacks a link, by how often it usually has one.
    frequency: Floats  # Per token: the log of its word's count.
    linked_share: Floats
    sentence_linked: Floats  # Per sentence.


def link_features(alignment: Alignment, spans: Spans, firsts: tuple[Ints, Ints]) -> Floats:
    """Return the link features of each span, (len(LINK_FEATURES), spans)."""
    posteriors = alignment.posteriors
    possible = posteriors.links.tokens(*firsts)
    kept = alignment.links.tokens(*firsts)
    mass, discord = posteriors.probability, abs(posteriors.forward - posteriors.backward)

    def side(k: int, other: Shorts, lexical: Floats, stats: WordStatistics) -> _SideLinks:
        first = firsts[k]
        order = np.argsort(possible[k], kind="stable")
        linked = (np.bincount(kept[k], minlength=first[-1]) > 0).astype(np.float32)
        total = np.bincount(possible[k], mass, first[-1])
        return _SideLinks(
            first,
            offsets(np.bincount(possible[k], minlength=first[-1])),
            other[order],
            mass[order],
            -np.log1p(-(1 - _OMISSION_RATE) * mass[order].clip(max=1)),
            discord[order],
            lexical[order],
            linked,
            ((1 - total).clip(min=0) * stats.linked_share).astype(np.float32),
            np.log1p(stats.occurrences),
            stats.linked_share,
            (np.bincount(group_ids(first), linked) / np.diff(first)).astype(np.float32),
        )

    source = side(0, posteriors.links.target, posteriors.backward_lexical, alignment.source)
    target = side(1, posteriors.links.source, posteriors.forward_lexical, alignment.target)
    out = np.empty((len(LINK_FEATURES), len(spans.pair)), np.float32)
    _write_features(source, spans, out[: len(SIDE_FEATURES)])
    _write_features(target, spans.mirrored(), out[len(SIDE_FEATURES) :])
    return out


@vector_kernel
def _write_features(side: _SideLinks, spans: Spans, out: Floats) -> None:
    """Write the features of the spans' source side to `out`, in the order of SIDE_FEATURES."""
    for k in range(len(spans.pair)):
        pair = spans.pair[k]
        begin, end = side.first[pair], side.first[pair + 1]
        a, b = begin + spans.source_start[k], begin + spans.source_end[k]
        c, d = spans.target_start[k], spans.target_end[k]
        leaving = risk = missing = left = right = discord = 0.0
        lexical, rarest = 1.0, side.frequency[a]
        for t in range(a, b + 1):
            inside, best = 0.0, _LEXICAL_FLOOR
            for link in range(side.link_first[t], side.link_first[t + 1]):
                if c <= side.other[link] <= d:
                    inside += side.mass[link]
                    best = max(best, side.lexical[link])
                    discord += side.discord[link] * ((t == a) + (t == b))
                else:
                    leaving += side.mass[link]
                    risk += side.risk[link]
            left = inside if t == a else left
            right = inside
            lexical = max(lexical * best, 1e-300)
            missing += side.missing[t]
            rarest = min(rarest, side.frequency[t])
        before = side.missing[a - 1] if a > begin else 0.0
        after = side.missing[b + 1] if b + 1 < end else 0.0
        out[0, k], out[1, k] = np.log(np.float32(b - a + 1)), a == b
        out[2, k], out[3, k] = leaving, risk
        out[4, k] = np.log(lexical) / (b - a + 1)
        out[5, k], out[6, k] = min(left, right, 1.0), min(max(left, right), 2.0)
        out[7, k] = 2 - side.linked[a] - side.linked[b]
        out[8, k], out[9, k], out[10, k] = missing, before + after, discord
        out[11, k], out[12, k] = rarest, min(side.frequency[a], side.frequency[b])
        out[13, k] = min(side.linked_share[a], side.linked_share[b])
        out[14, k], out[15, k] = (a == begin) + (b + 1 == end), side.sentence_linked[pair]
