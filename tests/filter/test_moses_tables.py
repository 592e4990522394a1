"""Tests of filtering phrase tables that other tools made."""

import gzip
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.raw_lines import raw_lines
from phrasemill.scoring.filter_models import built_in_model
from phrasemill.settings import FilterKind
from phrasemill.text.dictionary import Dictionary
from phrasemill.verdicts import Judgement
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.moses_tables import table_filter
from phrasemill_filter.moses_tables.features import TABLE_FEATURES, table_features
from phrasemill_filter.moses_tables.line_block import LineBlock
from phrasemill_filter.moses_tables.lines import parse_line
from phrasemill_filter.moses_tables.table_filter import TableFilter, line_scores
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace

GOOD = b"house  ||| maison ||| 0.9 0.9 0.9 0.9 ||| 0-0 ||| 50 50 45 ||| |||\r\n"
BAD = b"house ||| , de la maison \xff qui ||| 0.001 1e-5 0.001 1e-14 ||| 0-3 ||| 900 900 1\n"
NO_RESOURCES = WordResources()


def filter_lines(lines, kind="default", resources=NO_RESOURCES, verdicts=(), min_score=None):
    line_filter = TableFilter(built_in_model(FilterKind(kind)), resources, verdicts, min_score)
    notes = []
    return b"".join(line_filter.filter_lines("table", lines, notes.append)), notes


def scores(lines, kind, resources):
    return line_scores(LineBlock.of(list(map(parse_line, lines)), resources), built_in_model(kind))


@pytest.mark.parametrize("kind", list(FilterKind))
def test_kept_lines_come_out_byte_for_byte_across_blocks(kind, monkeypatch):
    monkeypatch.setattr(table_filter, "BLOCK_LINES", 2)
    lines = [GOOD, BAD, b"\n", GOOD, BAD, GOOD.rstrip()]
    assert filter_lines(lines, kind) == (GOOD + GOOD + GOOD.rstrip(), [])
    assert filter_lines(lines, kind, min_score=0)[0] == b"".join(filter(bytes.strip, lines))


def test_links_are_read_as_those_of_aligned_input():
    assert parse_line("a b ||| c ||| 1 ||| 1?0 0-0 0-0").links == ((0, 0), (1, 0))


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("a ||| b", "2 of the three fields"),
        (" ||| b ||| 1", "a phrase is empty"),
        ("a ||| b ||| ", "no score"),
        ("a ||| b ||| 0.5 x", "are not numbers"),
        ("a ||| b ||| nan", "are not numbers"),
        ("a ||| b ||| 1 ||| 0-1", "link 0-1 is out of range"),
        ("a ||| b ||| 1 ||| (0)", "is not a link"),
        ("a " * 300 + "||| b ||| 1", "over 250 tokens"),
    ],
)
def test_a_malformed_line_is_reported_with_its_number(line, reason):
    kept, (message,) = filter_lines([GOOD, line.encode() + b"\n", GOOD])
    assert kept == GOOD * 2
    assert message.startswith("Left out table, line 2: ")
    assert reason in message


@pytest.mark.parametrize("lines", [[], [b"a\tb\n"] * 100])
def test_a_file_that_is_no_table_is_refused(lines):
    with pytest.raises(PhrasemillError, match="no line of a Moses table"):
        filter_lines(lines)


@given(
    st.lists(
        st.sampled_from([*"a 01-.\t[]\u2028ß", "|||", " ||| ", "[X]", "&amp;", "1 1 1 1"]),
        max_size=20,
    )
)
def test_any_line_is_scored_or_refused(fragments):
    with suppress(ValueError):
        line = parse_line("".join(fragments))
        fragments = None
    if fragments is None:
        block = LineBlock.of([line], WordResources((), DictionaryTrie(Dictionary(("a",), ("a",)))))
        assert all(0 <= line_scores(block, built_in_model(kind))[0] <= 1 for kind in FilterKind)


def test_a_rule_loses_its_parent_and_its_escapes():
    line = parse_line("[X][X] &apos;s [X][X] [X] ||| [NP][NP] de [X][X] [S] ||| 1 ||| 0-2 2-0")
    assert (line.source, line.target, line.links) == ("□ 's □", "□ de □", ((0, 2), (2, 0)))


def test_verdicts_outrank_the_scores_and_tell_a_rules_two_orders_apart():
    rule = "[X][X] de [X][X] [X] ||| [X][X] of [X][X] [X] ||| 1 1 1 1 ||| {}\n"
    straight, swapped = (rule.format(links).encode() for links in ("0-0 1-1 2-2", "0-2 1-1 2-0"))
    rows = [("House", "maison", "reject"), ("[X1] de [X2]", "[X2] of [X1]", "reject")]
    verdicts = [Judgement(source=s, target=t, verdict=verdict) for s, t, verdict in rows]
    assert filter_lines([GOOD, straight, swapped], verdicts=verdicts, min_score=0)[0] == straight
    accepted = [verdicts[0].model_copy(update={"verdict": "accept"})]
    assert filter_lines([GOOD, straight], verdicts=accepted, min_score=1)[0] == GOOD


@pytest.mark.parametrize("kind", list(FilterKind))
def test_a_workspace_or_a_dictionary_tells_two_like_lines_apart(kind):
    lines = [f"s1 s2 ||| {target} ||| 1 ||| 0-0 1-1" for target in ("t1 t2", "t3 t4")]
    saved = SavedModel.from_bytes(
        TempWorkspace().add(synthetic_pairs(300, words=30)).export_bytes("model"), ""
    )
    dictionary = Dictionary(("s1", "s2", "s3", "s4"), ("t1", "t2", "t3", "t4"))
    right, wrong = scores(lines, kind, NO_RESOURCES)
    assert right == wrong
    helpful = [WordResources([saved.counts])]
    if kind != "regression":
        helpful.append(WordResources((), DictionaryTrie(dictionary)))
    for resources in helpful:
        right, wrong = scores(lines, kind, resources)
        assert right > wrong + 0.05
    assert (
        "knows few of the words" in filter_lines([GOOD], kind, WordResources([saved.counts]))[1][0]
    )


def test_lines_are_read_through_gzip_and_a_damaged_file_is_named():
    Path("table").write_bytes(packed := gzip.compress(GOOD + BAD))
    assert list(raw_lines("table")) == [GOOD, BAD]
    Path("table").write_bytes(packed[:-9])
    with pytest.raises(PhrasemillError, match="table is a damaged or cut-short gzip"):
        list(raw_lines("table"))


@pytest.mark.parametrize("tokenizer", [1, 2])
def test_each_feature_of_a_line_is_under_its_name(tokenizer):
    line = parse_line("house ! ||| maison ||| 0.9 0.9 0.9 0.9 ||| 0-0 ||| 50 50 45")
    columns = table_features(LineBlock.of([line], WordResources(tokenizer=tokenizer)))
    features = dict(zip(TABLE_FEATURES, columns[:, 0], strict=True))
    assert (features["has_counts"], features["has_dictionary"]) == (1, 0)
    assert (features["source_symbols"], features["target_symbols"]) == (1, 0)
