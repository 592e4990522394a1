"""Tests of sentence alignment, from the lattice to whole documents."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.api.documents.alignments import (
    AlignedDocuments,
    Alignments,
    Bead,
    DocumentSentences,
    report,
)
from phrasemill.formats.documents.paragraphs import Paragraph, TextDocument
from phrasemill.languages import LanguagePair
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.standalone.training import train_on_pairs
from phrasemill_miner.alignment import passes
from phrasemill_miner.alignment.band import Band
from phrasemill_miner.alignment.lattice import GAP_EXTEND, GAP_OPEN, Lattice, posteriors
from phrasemill_miner.document_pairing import align_group
from phrasemill_miner.documents import align_pair
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.spans import Spans
from tests.corpora import synthetic_pairs
from tests.documents import ROWS

ZH_EN = PriorKnowledge(LanguagePair("zh", "en"))
ANY = PriorKnowledge(LanguagePair("xx", "xx"))
ZH, EN = map(list, zip(*ROWS, strict=True))


def lines(sentences, name="a"):
    return TextDocument(name, [Paragraph(s, k) for k, s in enumerate(sentences, 1)], is_split=True)


def pairs_of(source, target, knowledge=ZH_EN):
    documents = (d if isinstance(d, TextDocument) else lines(d) for d in (source, target))
    return [(pair.source, pair.target) for pair in align_pair(*documents, knowledge).pairs()]


def share_found(expected, found):
    return len(set(expected) & set(found)) / max(len(set(expected)), len(set(found)))


def all_paths(lattice, node=0, state=0):
    """Yield each path's score and the beads that it takes outside gaps. States are as in `gap`."""
    if node == lattice.end[-1]:
        yield 0, ()
    for k in np.flatnonzero(lattice.start == node):
        for score, beads in all_paths(lattice, lattice.end[k]):
            yield score + lattice.scores[k], (k, *beads)
        if gap := lattice.gap[k]:
            for score, beads in all_paths(lattice, lattice.end[k], gap):
                yield score + GAP_EXTEND + GAP_OPEN, beads
                if 0 < state <= gap:
                    yield score + GAP_EXTEND, beads


@pytest.mark.parametrize("seed", range(3))
def test_posteriors_are_sums_over_all_paths(seed):
    shapes = (1, 1), (1, 0), (0, 1), (2, 1)
    rows = [
        (i - a, i, j - b, j)
        for i, j, (a, b) in product(range(4), range(3), shapes)
        if i >= a and j >= b
    ]
    beads = Spans(*np.array(rows).T.copy())
    scores = np.random.default_rng(seed).normal(-5, 3, len(rows))
    lattice = Lattice.of(beads, 3 * beads[0] + beads[2], 3 * beads[1] + beads[3], scores)
    expected, total = np.zeros(len(rows)), 0
    for score, taken in all_paths(lattice):
        expected[list(taken)] += np.exp(score)
        total += np.exp(score)
    found = posteriors(lattice)
    assert (found.log_total, *found.alone) == pytest.approx([np.log(total), *expected / total])


@given(
    st.lists(st.tuples(st.integers(0, 90), st.integers(0, 90)), min_size=1, max_size=6),
    st.integers(1, 9),
)
def test_a_band_joins_its_nodes_and_can_be_transposed(steps, width):
    rows, columns = np.cumsum([(0, 0), *steps], axis=0).T
    band = Band.through(rows, columns, 2, width)
    nodes = set(zip(*band.nodes(), strict=True))
    assert nodes >= set(zip(rows, columns, strict=True))
    assert (band.low[1:] < band.high[:-1]).all()
    assert nodes == set(zip(*band.transposed().nodes()[::-1], strict=True))


@settings(max_examples=25)
@given(
    *[
        st.lists(
            st.sampled_from(["", " ", "…", "1", ZH[0], EN[0], "a " * 3000]), min_size=1, max_size=6
        )
    ]
    * 2
)
def test_beads_cover_every_sentence_in_order(sources, targets):
    beads = align_pair(lines(sources), lines(targets), ZH_EN).beads
    assert [k for bead in beads for k in bead.source] == list(range(len(sources)))
    assert [k for bead in beads for k in bead.target] == list(range(len(targets)))
    assert all(0 <= bead.score <= 1 and len(bead.source + bead.target) <= 7 for bead in beads)


def test_joined_and_missing_sentences_are_found_with_nothing_known():
    sources = [*ZH[:50], "".join(ZH[50:53]), *ZH[53:200]]
    targets = [*EN[:100], " ".join(EN[100:102]), *EN[102:150], *EN[151:200]]
    found = pairs_of(sources, targets)
    assert {("".join(ZH[k:end]), " ".join(EN[k:end])) for k, end in ((50, 53), (100, 102))} < set(
        found
    )
    assert share_found(ROWS[:200], found) > 0.95


@pytest.mark.parametrize("start", [0, 500, 1000])
def test_a_missing_chapter_is_left_out_of_a_long_book(start, monkeypatch):
    monkeypatch.setattr(passes, "_WIDE_NODES", 0)  # So the band cannot simply cover it.
    rows = list(synthetic_pairs(1400, words=2000))
    kept = rows[:start] + rows[start + 400 :]
    found = pairs_of([source for source, _ in rows], [target for _, target in kept], ANY)
    assert share_found(kept, found) > 0.98


def test_a_dictionary_decides_what_lengths_cannot():
    words = Dictionary(("猫", "狗", "鱼", "马"), ("cat", "dog", "eel", "ass"))
    sources = [f"我们看见了一只{word}，又看见了一只{word}。" for word in words.terms]
    targets = [f"We saw a {word}, and then another {word}." for word in words.translations]
    for missing in range(4):
        rows = [pair for k, pair in enumerate(zip(sources, targets, strict=True)) if k != missing]
        documents = [*ZH[:20], *sources, *ZH[20:40]], [*EN[:20], *(t for _, t in rows), *EN[20:40]]
        assert pairs_of(*documents, PriorKnowledge(ZH_EN.pair, None, words))[20:23] == rows


def test_paragraphs_decide_what_words_cannot():
    generator = random.Random(0)
    sizes = [[generator.randint(4, 9) for _ in range(generator.randint(1, 2))] for _ in range(60)]
    sources = [["走" * size + "。" for size in own] for own in sizes]
    targets = [
        ["Go" + " on" * (size + generator.randint(-4, 8)) + "." for size in own] for own in sizes
    ]
    targets[::3] = [[" ".join(own).replace(". Go", " go")] for own in targets[::3]]

    def right(source, target):
        beads = align_pair(source, target, ZH_EN).beads
        ends = set(
            zip(*(np.cumsum(list(map(len, side))) - 1 for side in (sources, targets)), strict=True)
        )
        return sum((b.source[-1], b.target[-1]) in ends for b in beads if b.source and b.target)

    documents = [
        TextDocument("a", [Paragraph(" ".join(own), 1) for own in side])
        for side in (sources, targets)
    ]
    assert (
        right(*documents)
        >= 58
        > right(*(lines([s for own in side for s in own]) for side in (sources, targets)))
    )


def test_times_decide_what_words_cannot():
    def cues(text, numbers):
        return TextDocument("a", [Paragraph(text, k, seconds=(5 * k, 5 * k + 2)) for k in numbers])

    kept = [k for k in range(40) if k % 9 != 4]
    beads = align_pair(cues("我们走吧。", range(40)), cues("Let us go.", kept), ZH_EN).beads
    assert [bead.source for bead in beads if bead.target] == [[k] for k in kept]


def test_text_in_the_originals_language_takes_no_partner():
    def cues(texts):
        return TextDocument(
            "a", [Paragraph(text, k, seconds=(k, k + 1)) for k, text in enumerate(texts)]
        )

    assert pairs_of(cues([f"{zh}\n{en}" for zh, en in ROWS[:30]]), cues(EN[:30])) == ROWS[:30]
    both = cues([f"{zh[:-1]} OK{zh[-1]}\n{en}" for zh, en in ROWS[:30]])
    assert [target for _, target in pairs_of(both, both)] == EN[:30]
    bilingual = lines([*ZH[:10], EN[10], *ZH[10:30]])._replace(is_split=False)
    assert pairs_of(bilingual, lines(EN[:30])._replace(is_split=False)) == ROWS[:30]
    assert pairs_of([*ZH[:10], EN[10], *ZH[11:30]], EN[:30]) == ROWS[:10] + ROWS[11:30]


@pytest.mark.parametrize(
    ("sources", "targets", "pair", "warning"),
    [
        (ZH[:120], EN[200:320], "zh-en", "do not look like translations"),
        (EN[:60], ZH[:60], "zh-en", "name the source first"),
        (ZH[:60], EN[:60], "zh-de", "looks like en and not de"),
        (EN[:60], EN[:60], "en-oc", "mostly the same text"),
    ],
)
def test_documents_that_do_not_fit_get_a_warning_and_no_pair(sources, targets, pair, warning):
    aligned = align_pair(lines(sources), lines(targets), PriorKnowledge(LanguagePair.parse(pair)))
    assert warning in aligned.warning
    assert list(aligned.pairs(min_score=0.11)) == []


def test_short_documents_that_cannot_be_judged_are_called_doubtful():
    sides = DocumentSentences(file="a", sentences=[], places=[])
    for score, is_warned in ((0.7, True), (0.9, False)):
        beads = [Bead(source=[0], target=[0], score=score)]
        found = Alignments(
            documents=[AlignedDocuments(source=sides, target=sides, beads=beads)], notes=[]
        )
        assert ("Warning: most pairs of a and a" in report(found)[0]) == is_warned


def test_a_model_tells_that_a_few_sentences_are_no_translation():
    knowledge = PriorKnowledge(ZH_EN.pair, train_on_pairs(ROWS[100:], ZH_EN.pair))
    assert pairs_of(ZH[:6], EN[:6], knowledge) == ROWS[:6]
    assert pairs_of(ZH[:6], EN[20:26], knowledge) == []


def test_documents_are_paired_by_their_content():
    sources = [lines(ZH[k : k + 40], f"zh{k}") for k in (0, 40, 80, 120)]
    targets = [lines(EN[k : k + 40], f"en{k}") for k in (80, 200, 0, 40)]
    found = [
        (one.source.file, one.target.file) for one in align_group(sources, targets, ZH_EN).documents
    ]
    assert found == [("zh0", "en0"), ("zh40", "en40"), ("zh80", "en80")]
