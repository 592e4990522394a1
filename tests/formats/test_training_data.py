from pathlib import Path

import pytest
from hypothesis import given

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.treebanks.training_data import read_chunks
from phrasemill.trees.chunks import chunk_states
from phrasemill.trees.dependencies import Word
from tests.trees import dependencies


def read(text):
    Path("in").write_text(text, "utf-8")
    notes = []
    return read_chunks([TextFile("in")], notes.append), notes


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "The/DET/3/det old/ADJ/3/amod man/NOUN/6/nsubj will/AUX/6/aux not/PART/6/advmod "
            "go/VERB/0/root to/ADP/8/case New/PROPN/6/obl York/PROPN/8/flat ./PUNCT/6/punct",
            "B-NP I-NP I-NP B-VP I-VP I-VP B-PP B-NP I-NP O",
        ),
        (
            "long/ADJ/3/amod -/PUNCT/3/punct term/NOUN/4/compound plans/NOUN/7/nsubj "
            "are/AUX/7/cop very/ADV/7/advmod good/ADJ/0/root",
            "B-NP I-NP I-NP I-NP B-VP B-ADJP I-ADJP",
        ),
        (
            "最终/NOUN/4/det 的/PART/1/case:dec 加速/VERB/4/case:suff 度/PART/6/nsubj "
            "不/ADV/6/neg 变/VERB/0/root",
            "B-NP O B-NP I-NP B-VP I-VP",
        ),
    ],
    ids=["version 2", "hyphen and copula", "version 1"],
)
def test_a_chunk_is_a_head_with_the_modifiers_before_it(words, expected):
    cells = [word.split("/") for word in words.split()]
    assert chunk_states([Word(f, t, int(h) - 1, r) for f, t, h, r in cells]) == expected.split()


@given(dependencies())
def test_any_tree_has_well_formed_chunks(words):
    states = chunk_states(words)
    assert len(states) == len(words)
    assert all(b[0] != "I" or a[1:] == b[1:] for a, b in zip(["O", *states], states, strict=False))


def test_columns_in_any_scheme_and_each_bad_line_by_its_number():
    sentences, notes = read(
        "-DOCSTART- X O\n\na DT I-NP\nb NN E-NP\nc d\tNN\tI-NP\n# # S-VP\n\n\n"
        "a DT B-NP\nb I-NP\n\nc NN NP\n"
    )
    (sentence,) = sentences
    assert sentence.words == ["a", "b", "c_d", "#"]
    assert sentence.states == ["B-NP", "I-NP", "B-NP", "B-VP"]
    assert notes[0].startswith("Skipped in, line 10: 2 columns; give a word, its tag and its chunk")
    assert notes[1].startswith("Skipped in, line 12: 'NP' is not a chunk")


def test_trees_become_chunks_and_other_files_are_refused():
    (sentence,), notes = read("(S (NP (DT a) (NN b)) (VP (VB c)))\n(S (NP\n")
    assert sentence.states == ["B-NP", "I-NP", "B-VP"]
    assert notes[0].startswith("Skipped in, line 2:")
    with pytest.raises(PhrasemillError, match="in has no chunks and no trees"):
        read("just\ttext\n")


def test_to_before_a_noun_is_a_preposition():
    (sentence,), _ = read("(VP (TO to) (VP (VB go) (PP (TO to) (NP (NN town)))))\n")
    assert sentence.states == ["B-VP", "I-VP", "B-PP", "B-NP"]


def test_a_sentence_with_no_tree_is_named():
    _, notes = read("(S (NN a))\n(())\n")
    assert notes[0].startswith("Skipped in, line 2: it has no tree")
