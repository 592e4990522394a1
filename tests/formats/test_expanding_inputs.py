"""Tests of small files that would take a careless reader gigabytes or hours.

`benchmarks/refusals.py` measures what they cost.
"""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.expanding_inputs import READABLE, REFUSED, write_input
from phrasemill.errors import PhrasemillError
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.formats.treebanks.notations import parse_tree
from phrasemill.text.tokenizer import tidy
from phrasemill.trees.tree import TreeError
from tests.formats.samples import ReadResult, save


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_is_refused_with_its_name_and_the_cause(name, tmp_path):
    write_input(name, tmp_path)
    with pytest.raises(PhrasemillError, match=f"{name}.*{REFUSED[name].cause}"):
        ReadResult(name)


@pytest.mark.parametrize("name", READABLE)
def test_a_valid_file_is_read(name, tmp_path):
    write_input(name, tmp_path)
    assert ("猫", "cat") in ReadResult(name).pairs


@given(st.text("ae\u0301\u0316\u0344\u0f73\u0f71\u093e\u0327", min_size=1, max_size=30))
def test_a_long_run_of_combining_marks_is_normalized_as_any_other(marks):
    text = "e" + marks.lstrip("ae") * 200 + marks * 200 + "a" * 1000
    assert tidy(text) == unicodedata.normalize("NFC", text)


def test_an_endless_gloss_is_skipped():
    save("words", f"貓 猫 [mao1] /cat/\n狗 狗 [gou3] /{'a' * 500_000}/\n狗 狗 {'[' * 500_000}\n")
    notes = []
    read_dictionaries(["words"], [], None, notes.append)
    assert ["over 5,000 characters" in note for note in notes] == [True, True]


def test_multiword_tokens_may_not_overlap():
    rows = [("1-3", "_"), ("1", "0"), ("2-3", "_"), ("2", "1"), ("3", "1")]
    with pytest.raises(TreeError, match="the token 2-3"):
        parse_tree("".join(f"{id}\ta\t_\t_\t_\t_\t{head}\t_\t_\t_\n" for id, head in rows))
