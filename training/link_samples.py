"""Labels the candidate links of gold sentences by the gold links, with their features."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.gold import TOKENIZED, gold_text, texts_with_gold
from phrasemill.batch.columns import Links
from phrasemill.evaluation.gold import GoldPair, LinkOrSpan, read_gold
from phrasemill.evaluation.measures import link_scores
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.ml.network import Network
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Doubles, Floats, Ints, group_ids
from phrasemill.settings import TOKEN_LIMIT
from phrasemill.system.cores import cores
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.link_classifier.network import choose_links
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.standalone.training import train_model
from training.encoded_texts import CachingEncoder, add_encoder_arguments

NO_CORPUS = "-"
# One in so many of a partial set's sentences is fitted on, so that it weighs as much as another
# set. They are among those that the refiner is fitted on, whose other half therefore stays unseen.
_PARTIAL_STEP = 4


class Use(Enum):
    """What a gold set is used for. Partial gold links only some of the words."""

    FIT = auto()
    FIT_PARTIAL = auto()
    SCORE_PARTIAL = auto()


class Sample(NamedTuple):
    """The links that the classifier is asked about in one gold set, under one condition."""

    name: str
    condition: str
    use: Use
    gold: list[GoldPair]
    links: Links
    columns: Floats
    sentence: Ints
    is_fitted: Bools
    sure: Bools

    def error_rate(self, probability: Doubles) -> float:
        """Return the alignment error rate of the links that these probabilities choose."""
        predicted: list[set[LinkOrSpan]] = [set() for _ in self.gold]
        kept = self.links.select(kept_links(self.links, probability))
        for pair, i, j in zip(group_ids(kept.first), kept.source, kept.target, strict=True):
            predicted[pair].add((int(i), int(j)))
        return link_scores(self.gold, predicted, partial=self.use is not Use.FIT).aer

    def predict(self, network: Network) -> Doubles:
        return Predictor(network, tuple(network.features))(self.columns)


def kept_links(links: Links, probability: Doubles) -> Bools:
    """Return a mask of the links that the aligner would keep, given their probabilities."""
    first = np.arange(len(links.first)) * TOKEN_LIMIT  # Gives each token a number of its own.
    return choose_links(probability, *links.tokens(first, first))


def add_set_arguments(parser: ArgumentParser) -> None:
    """Add the arguments that name the gold sets, and any encoders."""
    uses = {"set": Use.FIT, "fitted-partial-set": Use.FIT_PARTIAL, "partial-set": Use.SCORE_PARTIAL}
    for flag, use in uses.items():
        parser.add_argument(
            f"--{flag}", dest=use.name, nargs="+", action="append", default=[], metavar="FILE"
        )
    add_encoder_arguments(parser)


def named_samples(arguments: Namespace, encoders: list[CachingEncoder | None]) -> list[Sample]:
    """Return the samples of every set that the arguments name, under each encoder."""
    return [
        sample
        for encoder in encoders
        for use in Use
        for files in getattr(arguments, use.name)
        for sample in make_samples(files, use, encoder)
    ]


def make_samples(
    files: list[str], use: Use, encoder: CachingEncoder | None = None
) -> Iterator[Sample]:
    """Yield a gold set's samples: with its corpus and alone, without and with any dictionary."""
    corpus, gold_file, *paths = files
    gold = read_gold(gold_file)
    conditions = {"": AlignerResources()}
    if paths:
        dictionary = Dictionary.merge(read_dictionaries(paths[:1], paths[1:], None, print).values())
        conditions[", dictionaries"] = AlignerResources.of(dictionary, TOKENIZED)
    corpora: dict[str, str | None] = {} if corpus == NO_CORPUS else {"corpus": corpus}
    if use is Use.FIT or not corpora:
        corpora["alone"] = None
    for size, name in corpora.items():
        text, *texts = gold_text(gold), *texts_with_gold(name, gold)
        if encoder:
            text, *texts = map(encoder.with_similarities, [text, *texts])
        for suffix, resources in conditions.items():
            model = train_model(lambda _: texts, resources, cores())  # noqa: B023 (it is used at once)
            links, _, columns = BatchAlignment(
                PreparedBatch(text, resources), model
            ).classifier_input()
            pair = group_ids(links.first)
            triples = list(zip(pair, links.source.tolist(), links.target.tolist(), strict=True))
            yield Sample(
                name=Path(gold_file).name,
                condition=size + suffix + (f", {Path(encoder.name).name}" if encoder else ""),
                use=use,
                gold=gold,
                links=links,
                columns=columns,
                sentence=pair,
                is_fitted=np.array([_is_fitted(use, p, gold[p], i, j) for p, i, j in triples]),
                sure=np.array([(i, j) in gold[p].sure for p, i, j in triples]),
            )


def _is_fitted(use: Use, sentence: int, gold: GoldPair, i: int, j: int) -> bool:
    """Return whether a link is fitted on. One that is only possible is neither right nor wrong."""
    if use is Use.SCORE_PARTIAL or (i, j) in gold.possible - gold.sure:
        return False
    if use is Use.FIT:
        return True
    return sentence % _PARTIAL_STEP == 0 and any(i == a or j == b for a, b in gold.possible)
