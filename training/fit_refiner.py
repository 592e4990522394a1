"""Fit the network that `--aligner dependency` adds, on the odd sentences of parsed gold sets.

    python -m training.fit_refiner --set CORPUS GOLD SOURCE_TREES TARGET_TREES [...] [-o MODEL]

Prints the error rate, as with `--partial`, on the half that it is fitted on and on the other. The
control is the same network without the features that need trees: it shows how much of the gain
comes only from learning these sets' habits.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.arguments import script_parser
from benchmarks.parsed_gold import FILES, ParsedGold
from phrasemill.batch.columns import Links
from phrasemill.evaluation.gold import LinkOrSpan
from phrasemill.evaluation.measures import link_scores
from phrasemill.ml.network import Network, logistic
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats, group_ids
from phrasemill.settings import AlignMethod
from phrasemill_aligner.dependency.link_refiner import FEATURES, refiner_features
from phrasemill_aligner.link_classifier.network import built_in_link_classifier
from phrasemill_aligner.prepared_batch import AlignerResources
from training.link_samples import kept_links
from training.networks import Hyperparameters, fit_network

HYPERPARAMETERS = Hyperparameters(units=12, penalty=0.3, epochs=40, noise=0.1)
CONTROL_FEATURES = ("odds", "both_self")


class Sample(NamedTuple):
    """The possible links of a parsed gold set, with their odds and the refiner's features."""

    parsed: ParsedGold
    links: Links
    odds: Floats
    best: Bools  # The dependency model's own links.
    rescored: Bools  # The links that the refiner scores again.
    columns: Floats

    @classmethod
    def of(cls, parsed: ParsedGold) -> "Sample":
        batch, aligned = parsed.train_and_apply(AlignerResources(method=AlignMethod.DEPENDENCY))
        assert batch.dependencies
        tree_links = aligned.align_trees()
        links, _, columns = aligned.classifier_input(tree_links.proposed_cells)
        odds = built_in_link_classifier(with_encoder=False).log_odds(columns)
        cells = batch.grid.cells_of(links)
        rescored, features = refiner_features(
            batch.dependencies, tree_links, batch.grid, cells, odds
        )
        return cls(parsed, links, odds, tree_links.best[cells], rescored, features)

    def training_rows(self) -> tuple[Floats, Bools]:
        """Return the features and labels of the links in the half that is fitted on.

        A link is left out if the gold has neither of its words.
        """
        sources, targets = (
            {(p, link[side]) for p, pair in enumerate(self.parsed.gold) for link in pair.possible}
            for side in (0, 1)
        )
        triples = list(_triples(self.links.select(self.rescored)))
        used = np.array(
            [p % 2 == 0 and ((p, i) in sources or (p, j) in targets) for p, i, j in triples]
        )
        right = np.array([(i, j) in self.parsed.gold[p].possible for p, i, j in triples])
        return self.columns[:, used].T, right[used]

    def kept_links(self, network: Network) -> Bools:
        """Return which links are kept once this network has scored them again."""
        features = tuple(network.features)
        probability = logistic(self.odds)
        columns = self.columns[list(map(FEATURES.index, features))]
        probability[self.rescored] = Predictor(network, features)(columns)
        return kept_links(self.links, probability)

    def error_rates(self, kept: Bools) -> list[float]:
        """Return the error rate of the kept links on the fitted half, the other half and all."""
        gold = self.parsed.gold
        predicted: list[set[LinkOrSpan]] = [set() for _ in gold]
        for pair, i, j in _triples(self.links.select(kept)):
            predicted[pair].add((i, j))
        halves = slice(0, None, 2), slice(1, None, 2), slice(None)
        return [link_scores(gold[half], predicted[half], partial=True).aer for half in halves]


def _triples(links: Links) -> Iterator[tuple[int, int, int]]:
    """Return each link's pair, source position and target position."""
    return zip(
        group_ids(links.first).tolist(), links.source.tolist(), links.target.tolist(), strict=True
    )


def fit(samples: list[Sample], features: tuple[str, ...] = FEATURES) -> Network:
    rows, right = (
        np.concatenate(part) for part in zip(*map(Sample.training_rows, samples), strict=True)
    )
    return fit_network(
        features, rows[:, list(map(FEATURES.index, features))], right, HYPERPARAMETERS
    )


def report(samples: list[Sample], network: Network) -> None:
    """Print each set's error rates under every method that is compared."""
    control = fit(samples, CONTROL_FEATURES)
    for s in samples:
        print(f"{s.parsed.name:36}  fitted half  other half     all")
        rows = {
            "hmm": kept_links(s.links, logistic(s.odds)),
            "paper-dependency": s.best,
            "control": s.kept_links(control),
            "dependency": s.kept_links(network),
        }
        if others := [other for other in samples if other is not s]:
            rows["dependency, fitted on the other sets"] = s.kept_links(fit(others))
        for name, kept in rows.items():
            print("{:36}{:13}{:12}{:8}".format(name, *s.error_rates(kept)))


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--set", nargs=len(FILES), action="append", required=True, metavar=FILES)
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    samples = [Sample.of(ParsedGold.read(*files)) for files in arguments.set]
    network = fit(samples)
    if arguments.output:
        arguments.output.write_text(json.dumps(network._asdict(), separators=(",", ":")) + "\n")
    report(samples, network)


if __name__ == "__main__":
    main()
