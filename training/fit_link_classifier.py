"""Fit the built-in decoder on gold word links, and score it on links that it has not seen.

    python -m training.fit_link_classifier --set CORPUS GOLD [DICTIONARY THESAURUS]
        [--set ...] [-o MODEL]

Each set is aligned with its corpus and without, and then the same with any dictionary. Two error
rates are printed for each: from five-fold cross-validation by sentence, and from a decoder that has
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
from training.networks import Recipe, fit_network

FOLDS = 5
# Words' traits differ most between languages, so they are blurred. With less noise or a smaller
# penalty, the network gains on the fitted languages and loses on the others.
_IS_TRAIT = np.array([name.split("_", 1)[-1] in WORD_FEATURES for name in FEATURES], np.float32)
RECIPE = Recipe(units=24, penalty=0.3, epochs=14, noise=0.4 * _IS_TRAIT)


class Sample(NamedTuple):
    """The links that the decoder is asked about in one gold set, under one condition."""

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
        made: list[set[LinkOrSpan]] = [set() for _ in self.gold]
        kept = self.links.select(probability > LINK_THRESHOLD)
        for pair, i, j in zip(group_ids(kept.first), kept.source, kept.target, strict=True):
            made[pair].add((int(i), int(j)))
        return link_scores(self.gold, made, partial=self.is_partial).aer

    def predict(self, network: Network) -> Doubles:
        return Predictor(network, FEATURES)(self.columns)


def samples(files: list[str], *, is_partial: bool) -> Iterator[Sample]:
    corpus, gold_file, *books = files
    gold, aids = read_gold(gold_file), {"": AlignerResources()}
    if books:
        book = Dictionary.merge(read_dictionaries(books[:1], books[1:], None, print).values())
        aids[", dictionaries"] = AlignerResources.of(book, TOKENIZED)
    for size, name in (("corpus", corpus), ("alone", None)):
        texts = texts_with_gold(name, gold)
        for aid, means in aids.items():
            model = train_model(lambda _: texts, means, cores())  # noqa: B023 (it is used at once)
            links, _, columns = BatchAlignment(
                PreparedBatch(gold_text(gold), means), model
            ).classifier_input()
            pair = group_ids(links.first)
            each = list(zip(pair, links.source.tolist(), links.target.tolist(), strict=True))
            sure = np.array([(i, j) in gold[p].sure for p, i, j in each])
            possible = np.array([(i, j) in gold[p].possible for p, i, j in each])
            about = Path(gold_file).name, size + aid, is_partial
            yield Sample(*about, gold, links, columns, pair % FOLDS, sure, possible)


def fit(every: list[Sample], fold: int | None = None, name: str | None = None) -> Network:
    """Without this fold and this set. A link that is only possible is neither right nor wrong."""
    used = [s for s in every if not s.is_partial and s.name != name]
    chosen = [(s, (s.fold != fold) & (s.sure == s.possible)) for s in used]
    rows = np.concatenate([s.columns[:, which] for s, which in chosen], axis=1).T
    right = np.concatenate([s.sure[which] for s, which in chosen])
    return fit_network(FEATURES, rows, right, RECIPE)


def report(every: list[Sample]) -> None:
    folds = [fit(every, fold) for fold in range(FOLDS)]
    unseen = {name: fit(every, name=name) for name in dict.fromkeys(s.name for s in every)}
    print(f"{'':44}  sentences held out  set held out")
    for s in every:
        crossed = np.choose(s.fold, [s.predict(network) for network in folds])
        rates = s.error_rate(crossed), s.error_rate(s.predict(unseen[s.name]))
        print(f"{s.name:20}{s.condition:24}{rates[0]:20}{rates[1]:14}")


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--set", nargs="+", action="append", required=True, metavar="FILE")
    parser.add_argument("--partial-set", nargs="+", action="append", default=[], metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    every = [s for files in arguments.set for s in samples(files, is_partial=False)]
    every += [s for files in arguments.partial_set for s in samples(files, is_partial=True)]
    if arguments.output:
        arguments.output.write_text(json.dumps(fit(every)._asdict(), separators=(",", ":")) + "\n")
    report(every)


if __name__ == "__main__":
    main()
