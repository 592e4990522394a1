"""The paper's features, in its sections 3.2 and 3.3."""

from collections import Counter
from enum import IntEnum
from functools import lru_cache
from itertools import groupby

import regex

from phrasemill.text.normalization import normalized_text
from phrasemill_miner.lexicon.terms import in_chinese_forms
from phrasemill_miner.mining.svm.search import Candidate

_HAN_RUN = regex.compile(r"\p{Han}+")
_ORDERS, _FERTILITIES = (1, 2, 3, 4), 3


class FeatureSet(IntEnum):
    """The rows of the paper's table 2. Each has the features of those before it."""

    BASIC = 0  # Those of Munteanu and Marcu (2005).
    HAN = 1
    RANK = 2


def pair_features(
    candidate: Candidate, source: str, target: str, wanted: FeatureSet
) -> list[float]:
    n, m = len(candidate.source_links), len(candidate.target_links)
    features = [n, m, abs(n - m), n / m]
    features += _link_features(candidate.source_links) + _link_features(candidate.target_links)
    if wanted >= FeatureSet.HAN:
        features += han_features(source, target)
    if wanted >= FeatureSet.RANK:
        features.append(candidate.rank)
    return features


def han_features(source: str, target: str) -> list[float]:
    """Return how many Han characters each side has, and how many of their n-grams are common."""
    ours, theirs = _han_ngrams(source), _han_ngrams(target)
    a, b = ours[0].total(), theirs[0].total()
    features = [a, b, a / len(source), b / len(target), a / max(b, 1)]
    for first, second in zip(ours, theirs, strict=True):
        common = (first & second).total()
        features += [common, common / max(first.total(), 1), common / max(second.total(), 1)]
    return features


def _link_features(links: list[int | None]) -> list[float]:
    """Return a side's unlinked words, its greatest fertilities, and its longest runs."""
    fertilities = sorted(Counter(link for link in links if link is not None).values(), reverse=True)
    runs = [
        (is_linked, len(list(run))) for is_linked, run in groupby(links, lambda x: x is not None)
    ]
    return [
        links.count(None),
        links.count(None) / len(links),
        *(fertilities + [0] * _FERTILITIES)[:_FERTILITIES],
        max((size for is_linked, size in runs if is_linked), default=0),
        max((size for is_linked, size in runs if not is_linked), default=0),
    ]


@lru_cache(1 << 14)
def _han_ngrams(sentence: str) -> list[Counter[str]]:
    """Count a sentence's n-grams of Han characters, with each character in one form."""
    runs = _HAN_RUN.findall(in_chinese_forms(normalized_text(sentence)))
    return [
        Counter(run[k : k + n] for run in runs for k in range(len(run) - n + 1)) for n in _ORDERS
    ]
