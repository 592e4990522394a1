"""Fit the network of `mine` on searches that are simulated from parallel corpora.

    python -m training.fit_pair_network DATA [--cache DIR] [-o FOLDER]

DATA is the folder of the reference data. As in Chu, Nakazawa and Kurohashi (2013), the examples are
the candidates that the real search finds. A run of a corpus's lines is dealt out: a share to both
texts, and each other line to one, so that a sentence's neighbours are among the wrong candidates.
Of the sets that mining is scored on, only belopsem.chv-ru is used. Each corpus is also scored by a
network that has not seen it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.arguments import script_parser
from phrasemill.languages import LanguagePair
from phrasemill.ml.network import Network, logistic
from phrasemill.numeric.arrays import Bools, Doubles
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.mining.margin_miner import PAIR_NETWORK, Classify, Round, run_rounds
from phrasemill_miner.mining.pairs import ScoredPairs
from phrasemill_miner.networks import Features, columns_of, log_odds
from training.networks import Hyperparameters, fit_network, write_network
from training.reference_texts import Pairs, Reference

# Each corpus, and the lines of it that are used. The first are searched, and the rest are a seed.
CORPORA = {
    "seed.zh-ja.tsv": slice(0, 12_000),
    "wmt.ja-en.tsv": slice(0, 11_000),
    "news.zh-en.tsv": slice(0, 24_000),
    "hansards.en-fr.tsv.gz": slice(0, 10_000),
    "pydocs.en-zh.tsv": slice(0, 14_000),
    "postgres.en-ru.tsv": slice(0, 5000),
    "mixed.ug-zh.tsv": slice(0, 13_000),
}
SEARCHED_LINES, MIN_CHARACTERS = 4000, 40
# The lines of each search, and the share of them that both texts get.
SEARCHES = (
    (4000, 0.0),
    (4000, 0.01),
    (4000, 0.04),
    (3000, 0.1),
    (2000, 0.4),
    (1200, 1.0),
    (300, 0.05),
    (200, 0.5),
    (30, 0.0),
    (20, 1.0),
)
OPTIONS = Hyperparameters(units=32, penalty=0.3, epochs=10, noise=0.1)
FOLDS = 4


class Search(NamedTuple):
    corpus: str
    sources: list[str]
    targets: list[str]
    gold: set[tuple[int, int]]
    knowledge: PriorKnowledge

    def is_gold(self, pairs: ScoredPairs) -> Bools:
        keys = zip(pairs.source.tolist(), pairs.target.tolist(), strict=True)
        return np.array([key in self.gold for key in keys], np.bool_)


def searches(reference: Reference) -> Iterator[Search]:
    random = np.random.default_rng(0)
    for name, lines in CORPORA.items():
        pairs = _distinct(reference.pairs(f"corpora/{name}")[lines])
        languages, split = (
            LanguagePair.parse(name.split(".")[1]),
            min(SEARCHED_LINES, len(pairs) // 2),
        )
        for model in (None, reference.model(pairs[split:], languages)):
            for size, share in SEARCHES:
                start = int(random.integers(max(split - size, 0) + 1))
                run = pairs[start : min(start + size, split)]
                yield Search(name, *_dealt(run, share, random), PriorKnowledge(languages, model))
    # Comparable text from Wikipedia, with no seed and few cognates.
    sides = [dict(reference.pairs(f"mining/belopsem.chv-ru.{side}")) for side in ("chv", "ru")]
    sources, targets = (
        {text: k for k, text in enumerate(dict.fromkeys(side.values()))} for side in sides
    )
    gold = {
        (sources[sides[0][a]], targets[sides[1][b]])
        for a, b in reference.pairs("mining/belopsem.chv-ru.gold")
    }
    yield Search(
        "belopsem.chv-ru", [*sources], [*targets], gold, PriorKnowledge(LanguagePair("cv", "ru"))
    )


def _distinct(pairs: Pairs) -> Pairs:
    """Return the pairs that are not very short, and that share no side with an earlier one."""
    seen, kept = set[str](), []
    for pair in pairs:
        if seen.isdisjoint(pair) and pair[0] != pair[1] and sum(map(len, pair)) >= MIN_CHARACTERS:
            kept.append(pair)
        seen.update(pair)
    return kept


def _dealt(
    pairs: Pairs, share: float, random: np.random.Generator
) -> tuple[list[str], list[str], set[tuple[int, int]]]:
    """Return two shuffled texts, and the pairs that they have."""
    is_both, is_source = (
        random.random(len(pairs)) < share,
        random.random(len(pairs)) < random.uniform(0.25, 0.75),
    )
    rows, columns = (
        random.permutation(np.flatnonzero(is_both | own)) for own in (is_source, ~is_source)
    )
    column_of = {line: j for j, line in enumerate(columns)}
    gold = {(i, column_of[line]) for i, line in enumerate(rows) if line in column_of}
    return [pairs[k][0] for k in rows], [pairs[k][1] for k in columns], gold


def by_margin(_: ScoredPairs, features: Features) -> Doubles:
    """Classify by a rule, for the rounds from which the first network is fitted."""
    return logistic(
        3 * (np.minimum(features["source_over_others"], features["target_over_others"]) - 2.5)
    )


def by_network(network: Network) -> Classify:
    return lambda _, features: logistic(log_odds(network, features))


def fit(rounds: Sequence[tuple[Search, Round]]) -> Network:
    rows = np.hstack([columns_of(done.features) for _, done in rounds]).T
    right = np.concatenate([search.is_gold(done.candidates) for search, done in rounds])
    return fit_network(tuple(rounds[0][1].features), rows, right, OPTIONS)


def first_and_last_rounds(
    all_searches: list[Search], classify: Classify
) -> list[tuple[Search, Round]]:
    def run(search: Search) -> list[tuple[Search, Round]]:
        first, *_, last = run_rounds(search.sources, search.targets, search.knowledge, classify)
        return [(search, first), (search, last)]

    return [one for both in ordered_map(run, all_searches, cores()) for one in both]


def report(rounds: list[tuple[Search, Round]]) -> None:
    """Print the precision and recall of the last round, with each corpus left out."""
    corpora = list(dict.fromkeys(search.corpus for search, _ in rounds))
    counts = defaultdict(list)
    for fold in range(FOLDS):
        classify = by_network(
            fit([one for one in rounds if one[0].corpus not in corpora[fold::FOLDS]])
        )
        for search, done in rounds[1::2]:
            if search.corpus in corpora[fold::FOLDS]:
                chosen = done.candidates._replace(
                    score=classify(done.candidates, done.features)
                ).one_to_one()
                right = search.is_gold(chosen.take(chosen.score >= 0.5))
                kind = (
                    "unrelated"
                    if not search.gold
                    else "seed"
                    if search.knowledge.model
                    else "no seed"
                )
                counts[search.corpus, kind].append((right.sum(), len(right), len(search.gold)))
    for (corpus, kind), rows in sorted(counts.items()):
        right, found, wanted = np.sum(rows, axis=0)
        print(
            f"{corpus:24}{kind:10}{found:6} found, precision {right / max(found, 1):4.0%}, "
            f"recall {right / max(wanted, 1):4.0%}"
        )


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cache", type=Path)
    parser.add_argument("-o", "--output", type=Path)
    arguments = parser.parse_args()
    all_searches = list(searches(Reference(arguments.data, arguments.cache)))
    first = fit(first_and_last_rounds(all_searches[::3], by_margin))
    rounds = first_and_last_rounds(all_searches, by_network(first))
    if arguments.output:
        write_network(arguments.output / PAIR_NETWORK, fit(rounds))
    report(rounds)


if __name__ == "__main__":
    main()
