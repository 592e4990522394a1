"""The lattices that the sentence aligner's networks are fitted on.

They are those of the gold documents and of variants of them. Parallel corpora whose lines are in
their documents' order give variants too, for more languages and subjects.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phrasemill.languages import LanguagePair
from phrasemill.numeric.arrays import Bools
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill_miner.alignment.aligner import base_lattice
from phrasemill_miner.alignment.bead_features import bead_features
from phrasemill_miner.alignment.lattice import Lattice
from phrasemill_miner.alignment.passes import run_passes
from phrasemill_miner.embeddings import Embeddings
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.networks import Features
from phrasemill_miner.sentence_splitting import SplitDocument
from phrasemill_miner.spans import Spans
from training.bead_variants import Bead, Sentence, variants
from training.reference_texts import Reference

# The gold documents other than MAC, and the corpora, each with its number of variants.
DOCUMENTS = {"textberg.de-fr/dev": 8, "dtm.hu-en/all": 6, "orwell.hu-en/book": 14}
CORPORA = {"ntrex.zh-ja.tsv": 1, "wmt.ja-en.tsv": 1, "pydocs.en-zh.tsv": 1, "postgres.en-ru.tsv": 1}
CORPORA |= {"tatoeba.zh-en.tsv": 3, "hansards.en-fr.tsv.gz": 2}
CORPUS_LINES, SEED_LINES = (
    2000,
    6000,
)  # A corpus is used with a model of its later lines, and without.

Key = tuple[str, str]  # A bead, as a gold file has it.


class Gold(NamedTuple):
    """A pair of documents with its beads. Those of one `group` are left out together."""

    name: str
    document: str
    group: int
    variants: int
    sides: tuple[list[str], ...]
    keys: list[Key]
    knowledge: PriorKnowledge


class BeadSample(NamedTuple):
    """The last pass's lattice for a variant of a gold document."""

    name: str
    document: str
    group: int
    variant: str
    lattice: Lattice
    features: Features
    coverage: float
    gold: set[Key]
    is_gold: Bools

    def without_encoder(self) -> Features:
        return {name: values * ("encoder" not in name) for name, values in self.features.items()}


def bead_keys(beads: Spans) -> list[Key]:
    rows = zip(*(column.tolist() for column in beads), strict=True)
    return [(_numbers(range(a, b)), _numbers(range(c, d))) for a, b, c, d in rows]


def bead_samples(data: Path, cache: Path | None) -> list[BeadSample]:
    reference, random, work = Reference(data, cache), np.random.default_rng(0), []
    for gold in _gold_documents(reference):
        sides = [
            list(map(Sentence, texts, reference.vectors(texts, language)))
            for texts, language in zip(gold.sides, gold.knowledge.pair, strict=True)
        ]
        beads = [
            [
                [side[int(k)] for k in own.split(",") if k]
                for side, own in zip(sides, key, strict=True)
            ]
            for key in gold.keys
        ]
        work += [(gold, "whole", [sides])] if gold.document else []
        made = (variant for _ in range(gold.variants) for variant in variants(beads, random))
        work += [(gold, name, own) for name, own in made if all(map(any, zip(*own, strict=True)))]
    return list(ordered_map(lambda arguments: _sample(*arguments), work, cores()))


def _gold_documents(reference: Reference) -> Iterator[Gold]:
    def read(name: str, path: str, group: int, variants: int, knowledge: PriorKnowledge) -> Gold:
        sides = tuple(reference.lines(f"documents/{path}.{side}") for side in ("src", "tgt"))
        keys = reference.pairs(f"documents/{path}.gold")
        return Gold(name, Path(path).name, group, variants, sides, keys, knowledge)

    pair = LanguagePair("zh", "en")
    news = reference.model(reference.pairs("corpora/news.zh-en.tsv"), pair)
    for name, knowledge in {
        "mac": PriorKnowledge(pair),
        "mac+dictionary": PriorKnowledge(pair, None, reference.cedict),
        "mac+news": PriorKnowledge(pair, news),
        "mac+news+dictionary": PriorKnowledge(pair, news, reference.cedict),
    }.items():
        yield from (read(name, f"mac.zh-en/00{k + 1}", k, 1, knowledge) for k in range(6))
    for group, (path, count) in enumerate((DOCUMENTS | CORPORA).items(), 1):
        name, languages = path.replace("/", ".").split(".")[:2]
        knowledge = PriorKnowledge(LanguagePair.parse(languages))
        if path in DOCUMENTS:
            # Both are Hungarian, and are left out together.
            yield read(name, path, min(group, 2), count, knowledge)
        else:
            pairs = reference.pairs(f"corpora/{path}")[: CORPUS_LINES + SEED_LINES]
            size = min(CORPUS_LINES, len(pairs) // 2)
            keys = [(str(k), str(k)) for k in range(size)]
            sides = tuple(map(list, zip(*pairs[:size], strict=True)))
            seeded = PriorKnowledge(knowledge.pair, reference.model(pairs[size:], knowledge.pair))
            for own in (knowledge, seeded):
                yield Gold(name, "", group, count, sides, keys, own)


def _sample(gold: Gold, variant: str, beads: list[Bead]) -> BeadSample:
    """Run the passes over a variant."""
    keys = (
        set(gold.keys) if variant == "whole" else set() if variant == "unrelated" else _keys(beads)
    )
    sides = [[sentence for bead in beads for sentence in bead[side]] for side in (0, 1)]
    source, target = (SplitDocument.of_sentences([s.text for s in side]) for side in sides)
    embeddings = Embeddings(*(np.array([s.vector for s in side]) for side in sides))
    done = run_passes(source, target, gold.knowledge)
    return BeadSample(
        name=gold.name,
        document=gold.document,
        group=gold.group,
        variant=variant,
        lattice=base_lattice(done),
        features=bead_features(done.lattice.beads, done.lexicon, done.model, embeddings),
        coverage=gold.knowledge.coverage(done.lexicon.source, done.lexicon.target),
        gold=keys,
        is_gold=np.array([key in keys for key in bead_keys(done.lattice.beads)]),
    )


def _keys(beads: list[Bead]) -> set[Key]:
    """Return the keys of some beads, with their sentences numbered in order."""
    keys, done = set(), [0, 0]
    for bead in beads:
        source, target = (range(done[k], done[k] + len(bead[k])) for k in (0, 1))
        done = [source.stop, target.stop]
        if source and target:
            keys.add((_numbers(source), _numbers(target)))
        else:
            keys |= {(str(k), "") for k in source} | {("", str(k)) for k in target}
    return keys


def _numbers(numbers: range) -> str:
    return ",".join(map(str, numbers))
