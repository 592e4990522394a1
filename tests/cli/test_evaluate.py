from pathlib import Path

import pytest

from tests.corpora import write
from tests.processes import as_json, phrasemill

GOLD = [("a b c", "x y z", "0-0 1-1 2?2"), ("d e", "u v", "0-1 1-0")]
PREDICTED = ["0-0 2-2", "0-1 0-0 1-0"]
# 5 links and 4 sure ones; 3 are sure, and 4 at least possible.
SCORES = {"aer": 22.2, "precision": 80.0, "recall": 75.0}


@pytest.fixture(autouse=True)
def _gold(_in_temporary_folder):
    write("gold", GOLD)


def test_another_aligners_output_ends_with_the_gold_sentences():
    write("predicted", [["5-5"], *([line] for line in PREDICTED)])
    assert as_json("evaluate", "gold", "predicted")["links"] == SCORES
    write("links only", [row[2:] for row in GOLD])
    assert "22.2" in phrasemill("evaluate", "links only", "predicted").stdout


def test_an_export_is_matched_by_its_sentences():
    write(
        "predicted",
        [("D e", "u v", PREDICTED[1]), ("a b c", "x y z", PREDICTED[0]), ("f", "w", "0-0")],
    )
    assert as_json("evaluate", "gold", "predicted")["links"] == SCORES


def test_partial_gold_judges_only_the_words_that_it_links():
    write("gold", [("a b", "x y", "0-0")])
    write("predicted", [["0-0 0-1 1-1"]])
    assert as_json("evaluate", "gold", "predicted", "--partial")["links"]["precision"] == 50


def test_phrase_pairs_and_a_missing_sentence():
    write("predicted", [("a b c", "x y z", "0-0:0-0 0-1:0-1 2-2:2-2 0-0:0-1")])
    report = as_json("evaluate", "gold", "predicted")
    assert report["missing"] == 1
    assert report["spans"] == {"pairs": 4, "precision": 75.0, "recall": 33.3}


def test_a_workspace():
    write("corpus", [(*row[:2], links) for row, links in zip(GOLD, PREDICTED, strict=True)])
    phrasemill("run", "corpus", "--pair", "en-fr", "--aligned")
    report = as_json("evaluate", "gold", "--all")
    assert report["links"] == SCORES
    assert report["spans"] == {"pairs": 4, "precision": 100.0, "recall": 33.3}


@pytest.mark.parametrize(
    ("gold", "predicted", "message"),
    [
        ("a\tx\t0-1\n", "0-0\n", "gold, line 1: link 0-1 is out of range"),
        ("a\tx\n", "0-0\n", "gold, line 1: give the source"),
        ("a\tx\t0?0\n", "0-0\n", "no sure link"),
        ("a\tx\t0-0\n", "0-0\n0:0\n", "predicted, line 2: '0:0' is not a link"),
        ("0-0\n0-0\n", "0-0\n", "ends with the gold sentences"),
        ("a\tx\t0-0\n", "b\ty\t0-0\n", "No gold pair is in predicted"),
    ],
)
def test_bad_files_get_the_line_and_a_remedy(gold, predicted, message):
    Path("gold").write_text(gold)
    Path("predicted").write_text(predicted)
    assert message in phrasemill("evaluate", "gold", "predicted", code=1).stderr


def test_links_that_cannot_be_the_gold_sentences_are_refused():
    write("predicted", [*([line] for line in reversed(PREDICTED))])
    messages = phrasemill("evaluate", "gold", "predicted", code=1).stderr
    assert (
        "predicted, line 2: a position is beyond the gold pair's 2 source and 2 target" in messages
    )


def test_links_and_spans_in_one_file_are_refused():
    write("predicted", [["0-0"], ["0-0:0-0"]])
    assert "both links and spans" in phrasemill("evaluate", "gold", "predicted", code=1).stderr
