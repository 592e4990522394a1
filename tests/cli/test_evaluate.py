from pathlib import Path

import pytest

from tests.corpora import write
from tests.processes import as_json, phrasemill

GOLD = [("a b c", "x y z", "0-0 1-1 2?2"), ("d e", "u v", "0-1 1-0")]
MADE = ["0-0 2-2", "0-1 0-0 1-0"]
# 5 links and 4 sure ones; 3 are sure, and 4 at least possible.
SCORES = {"aer": 22.2, "precision": 80.0, "recall": 75.0}


@pytest.fixture(autouse=True)
def _gold(_in_a_folder_of_its_own):
    write("gold", GOLD)


def test_another_aligners_output_ends_with_the_gold_sentences():
    write("made", [["5-5"], *([line] for line in MADE)])
    assert as_json("evaluate", "gold", "made")["links"] == SCORES
    write("links only", [row[2:] for row in GOLD])
    assert "22.2" in phrasemill("evaluate", "links only", "made").stdout


def test_an_export_is_matched_by_its_sentences():
    write("made", [("D e", "u v", MADE[1]), ("a b c", "x y z", MADE[0]), ("f", "w", "0-0")])
    assert as_json("evaluate", "gold", "made")["links"] == SCORES


def test_partial_gold_judges_only_the_words_that_it_links():
    write("gold", [("a b", "x y", "0-0")])
    write("made", [["0-0 0-1 1-1"]])
    assert as_json("evaluate", "gold", "made", "--partial")["links"]["precision"] == 50


def test_phrase_pairs_and_a_missing_sentence():
    write("made", [("a b c", "x y z", "0-0:0-0 0-1:0-1 2-2:2-2 0-0:0-1")])
    found = as_json("evaluate", "gold", "made")
    assert found["missing"] == 1
    assert found["spans"] == {"pairs": 4, "precision": 75.0, "recall": 33.3}


def test_a_workspace():
    write("corpus", [(*row[:2], links) for row, links in zip(GOLD, MADE, strict=True)])
    phrasemill("run", "corpus", "--pair", "en-fr", "--aligned")
    found = as_json("evaluate", "gold", "--all")
    assert found["links"] == SCORES
    assert found["spans"] == {"pairs": 4, "precision": 100.0, "recall": 33.3}


@pytest.mark.parametrize(
    ("gold", "made", "message"),
    [
        ("a\tx\t0-1\n", "0-0\n", "gold, line 1: link 0-1 is out of range"),
        ("a\tx\n", "0-0\n", "gold, line 1: give the source"),
        ("a\tx\t0?0\n", "0-0\n", "no sure link"),
        ("a\tx\t0-0\n", "0-0\n0:0\n", "made, line 2: '0:0' is not a link"),
        ("0-0\n0-0\n", "0-0\n", "ends with the gold sentences"),
        ("a\tx\t0-0\n", "b\ty\t0-0\n", "No gold pair is in made"),
    ],
)
def test_bad_files_get_the_place_and_a_remedy(gold, made, message):
    Path("gold").write_text(gold)
    Path("made").write_text(made)
    assert message in phrasemill("evaluate", "gold", "made", code=1).stderr


def test_links_that_cannot_be_the_gold_sentences_are_refused():
    write("made", [*([line] for line in reversed(MADE))])
    told = phrasemill("evaluate", "gold", "made", code=1).stderr
    assert "made, line 2: a position is beyond the gold pair's 2 source and 2 target" in told


def test_links_and_spans_in_one_file_are_refused():
    write("made", [["0-0"], ["0-0:0-0"]])
    assert "both links and spans" in phrasemill("evaluate", "gold", "made", code=1).stderr
