"""The lattices that the sentence aligner's networks are fitted on.

The gold documents are few, and have few omissions. So each also gives an *edited* variant, with
sentences dropped and joined, some *short* excerpts, and *unrelated* halves. Parallel corpora whose
lines are in their documents' order give such variants too, for more languages and subjects.
"""

from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phrasemill.languages import LanguagePair
from phrasemill.numeric.arrays import Bools, Floats
from phrasemill.system.cores import cores
from phrasemill.system.threads import ordered_map
from phrasemill_miner.alignment.aligner import base_lattice
from phrasemill_miner.alignment.bead_features import bead_features
from phrasemill_miner.alignment.bead_model import MAX_SENTENCES
from phrasemill_miner.alignment.lattice import Lattice
from phrasemill_miner.alignment.passes import run_passes
from phrasemill_miner.embeddings import Embeddings
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.networks import Features
from phrasemill_miner.sentence_splitting import SplitDocument
from phrasemill_miner.spans import Spans
from training.reference_texts import Reference

DROPPED, JOINED = 0.03, 0.15  # The most that an edited variant has, as shares of its beads.
EDITED_BEADS, SHORT_BEADS, UNRELATED_BEADS = 350, (3, 8, 20, 50), (4, 15, 60, 150)
# The gold documents other than MAC, and the corpora, each with its number of variants.
DOCUMENTS = {"textberg.de-fr/dev": 4, "dtm.hu-en/all": 3, "orwell.hu-en/book": 6}
CORPORA = {"ntrex.zh-ja.tsv": 2, "wmt.ja-en.tsv": 2, "pydocs.en-zh.tsv": 2, "postgres.en-ru.tsv": 1}
CORPUS_LINES = 2000

Key = tuple[str, str]  # A bead, as a gold file has it.
Bead = list[list[list[int]]]  # For each side and each of its sentences, the lines that are joined.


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
        vectors = list(map(reference.vectors, gold.sides, gold.knowledge.pair))
        work += [(gold, vectors, *variant) for variant in _variants(gold, random)]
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
    for group, (path, variants) in enumerate((DOCUMENTS | CORPORA).items(), 1):
        name, languages = path.replace("/", ".").split(".")[:2]
        knowledge = PriorKnowledge(LanguagePair.parse(languages))
        if path in DOCUMENTS:
            # Both are Hungarian, and are left out together.
            yield read(name, path, min(group, 2), variants, knowledge)
        else:
            pairs = reference.pairs(f"corpora/{path}")[:CORPUS_LINES]
            keys = [(str(k), str(k)) for k in range(len(pairs))]
            yield Gold(name, "", group, variants, tuple(map(list, zip(*pairs, strict=True))), keys, knowledge)


def _variants(gold: Gold, random: np.random.Generator) -> Iterator[tuple[str, list[Bead] | None]]:
    """Yield the name and the beads of each variant. The whole document is as its files have it."""
    if gold.document:
        yield "whole", None
    beads = [[[[int(k)] for k in side.split(",") if k] for side in key] for key in gold.keys]

    def excerpt(size: int, among: list[Bead] = beads) -> list[Bead]:
        start = random.integers(max(len(among) - size, 0) + 1)
        return among[start : start + size]

    for _ in range(gold.variants):
        yield "edited", _edited(excerpt(EDITED_BEADS), random)
        yield from (("short", excerpt(size)) for size in random.choice(SHORT_BEADS, 3))
        size, half = random.choice(UNRELATED_BEADS), len(beads) // 2
        sources, targets = excerpt(size, beads[:half]), excerpt(size, beads[half:])
        yield "unrelated", [[bead[0], []] for bead in sources] + [[[], bead[1]] for bead in targets]


def _edited(beads: list[Bead], random: np.random.Generator) -> list[Bead]:
    """Drop one side of some beads, and join some to the one before by a sentence of one side."""
    dropped, joined = DROPPED * random.uniform(0.2, 1), JOINED * random.uniform(0.1, 1)
    edited: list[Bead] = []
    for given in beads:
        bead, side, draw = list(given), random.integers(2), random.random()
        last = edited[-1] if edited else [[], []]
        both = [a + b for a, b in zip(last, bead, strict=True)]
        if draw < dropped:
            bead[side] = []
        elif draw > 1 - joined and all(last + bead) and max(map(len, both)) <= MAX_SENTENCES:
            both[side] = [*last[side][:-1], last[side][-1] + bead[side][0], *bead[side][1:]]
            bead = both
            edited.pop()
        edited.append(bead)
    return edited


def _sample(gold: Gold, vectors: list[Floats], variant: str, beads: list[Bead] | None) -> BeadSample:
    """Run the passes over a variant."""
    keys, sides = set(gold.keys), gold.sides
    if beads is not None:
        keys = _keys(beads) if variant != "unrelated" else set()
        groups = [[lines for bead in beads for lines in bead[side]] or [[0]] for side in (0, 1)]
        sides = tuple([_joined(own, g) for g in group] for own, group in zip(sides, groups, strict=True))
        vectors = [np.array([own[g].sum(axis=0) for g in group]) for own, group in zip(vectors, groups, strict=True)]
    source, target = map(SplitDocument.of_sentences, sides)
    (done,) = deque(run_passes(source, target, gold.knowledge), maxlen=1)
    features = bead_features(done.lattice.beads, done.lexicon, done.model, Embeddings(*vectors))
    is_gold = np.array([key in keys for key in bead_keys(done.lattice.beads)])
    return BeadSample(gold.name, gold.document, gold.group, variant, base_lattice(done), features, keys, is_gold)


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


def _joined(sentences: list[str], lines: list[int]) -> str:
    return "".join(f"{sentences[k].rstrip('.。 ')}, " for k in lines[:-1]) + sentences[lines[-1]]


def _numbers(numbers: range) -> str:
    return ",".join(map(str, numbers))
