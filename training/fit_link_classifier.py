"""Fit the built-in link classifier on gold word links, and score it on links it has not seen.

    python -m training.fit_link_classifier --set CORPUS GOLD [DICTIONARY THESAURUS]
        [--set ...] [-o MODEL]

Each set is aligned with its corpus and without, and then the same with any dictionary. Two error
rates are printed for each: from five-fold cross-validation by sentence, and from a network that has
seen no gold link of that set. `--partial-set` is as `--set`, for gold that links content words
only. It is scored, and never fitted on.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.arguments import script_parser
from benchmarks.gold import TOKENIZED, gold_text, texts_with_gold
from phrasemill.batch.columns import Links
from phrasemill.evaluation.gold import GoldPair, LinkOrSpan, read_gold
from phrasemill.evaluation.measures import link_scores
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.ml.network import Network
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints, group_ids
from phrasemill.system.cores import cores
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.link_classifier.features import FEATURES
from phrasemill_aligner.link_classifier.network import LINK_THRESHOLD
from phrasemill_aligner.link_classifier.word_features import WORD_FEATURES
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.standalone.training import train_model
from training.networks import Hyperparameters, fit_network

FOLDS = 5
# The words' own features differ most between languages, so they get noise. With less noise or a
# smaller penalty, the network gains on the fitted languages and loses on the others.
_IS_WORD_FEATURE = np.array(
    [name.split("_", 1)[-1] in WORD_FEATURES for name in FEATURES], np.float32
)
HYPERPARAMETERS = Hyperparameters(units=24, penalty=0.3, epochs=14, noise=0.4 * _IS_WORD_FEATURE)


class Sample(NamedTuple):
    """The links that the classifier is asked about in one gold set, under one condition."""

    name: str
    condition: str
    is_partial: bool
    gold: list[GoldPair]
    links: Links
    columns: Floats
    fold: Ints
    sure: Bools
    possible: Bools

    def error_rate(self, probability: Doubles) -> float:
        """Return the alignment error rate of the links whose probability passes the threshold."""
        predicted: list[set[LinkOrSpan]] = [set() for _ in self.gold]
        kept = self.links.select(probability > LINK_THRESHOLD)
        for pair, i, j in zip(group_ids(kept.first), kept.source, kept.target, strict=True):
            predicted[pair].add((int(i), int(j)))
        return link_scores(self.gold, predicted, partial=self.is_partial).aer

    def predict(self, network: Network) -> Doubles:
        return Predictor(network, FEATURES)(self.columns)


def make_samples(files: list[str], *, is_partial: bool) -> Iterator[Sample]:
    """Yield a gold set's samples: with its corpus and alone, without and with any dictionary."""
    corpus, gold_file, *paths = files
    gold = read_gold(gold_file)
    conditions = {"": AlignerResources()}
    if paths:
        dictionary = Dictionary.merge(read_dictionaries(paths[:1], paths[1:], None, print).values())
        conditions[", dictionaries"] = AlignerResources.of(dictionary, TOKENIZED)
    for size, name in (("corpus", corpus), ("alone", None)):
        texts = texts_with_gold(name, gold)
        for suffix, resources in conditions.items():
            model = train_model(lambda _: texts, resources, cores())  # noqa: B023 (it is used at once)
            batch = PreparedBatch(gold_text(gold), resources)
            links, _, columns = BatchAlignment(batch, model).classifier_input()
            pair = group_ids(links.first)
            triples = list(zip(pair, links.source.tolist(), links.target.tolist(), strict=True))
            sure = np.array([(i, j) in gold[p].sure for p, i, j in triples])
            possible = np.array([(i, j) in gold[p].possible for p, i, j in triples])
            yield Sample(
                name=Path(gold_file).name,
                condition=size + suffix,
                is_partial=is_partial,
                gold=gold,
                links=links,
                columns=columns,
                fold=pair % FOLDS,
                sure=sure,
                possible=possible,
            )


def fit(samples: list[Sample], fold: int | None = None, name: str | None = None) -> Network:
    """Fit the network on all but this fold and the set of this name.

    A link that is only possible is neither right nor wrong, and is left out.
    """
    used = [s for s in samples if not s.is_partial and s.name != name]
    chosen = [(s, (s.fold != fold) & (s.sure == s.possible)) for s in used]
    rows = np.concatenate([s.columns[:, mask] for s, mask in chosen], axis=1).T
    right = np.concatenate([s.sure[mask] for s, mask in chosen])
    return fit_network(FEATURES, rows, right, HYPERPARAMETERS)


def report(samples: list[Sample]) -> None:
    """Print each sample's error rates, with its sentences held out and with its set held out."""
    folds = [fit(samples, fold) for fold in range(FOLDS)]
    unseen = {name: fit(samples, name=name) for name in dict.fromkeys(s.name for s in samples)}
    print(f"{'':44}  sentences held out  set held out")
    for s in samples:
        held_out = np.choose(s.fold, [s.predict(network) for network in folds])
        rates = s.error_rate(held_out), s.error_rate(s.predict(unseen[s.name]))
        print(f"{s.name:20}{s.condition:24}{rates[0]:20}{rates[1]:14}")


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--set", nargs="+", action="append", required=True, metavar="FILE")
    parser.add_argument("--partial-set", nargs="+", action="append", default=[], metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    samples = [s for files in arguments.set for s in make_samples(files, is_partial=False)]
    samples += [s for files in arguments.partial_set for s in make_samples(files, is_partial=True)]
    if arguments.output:
        arguments.output.write_text(
            json.dumps(fit(samples)._asdict(), separators=(",", ":")) + "\n"
        )
    report(samples)


if __name__ == "__main__":
    main()
