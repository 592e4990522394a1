from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.settings import Extraction
from phrasemill_extractor.hierarchical import MAX_RULES
from tests.corpora import as_row
from tests.reference_implementations import reference_rule_counts, reference_spans
from tests.workspaces import TempWorkspace

REORDERED = ("a b 的 c d", "C D of A B", "0-3 1-4 2-2 3-0 4-1")


def rule_workspace(*rows, max_length=10, **settings):
    return TempWorkspace(extract=Extraction.HIERARCHICAL, max_length=max_length, **settings).add(
        rows
    )


@st.composite
def sparse_pairs(draw):
    """Draw a pair whose links seldom cross, since otherwise there would be few gaps."""
    source = draw(st.lists(st.sampled_from("ab"), min_size=4, max_size=7))
    turn = draw(st.integers(0, len(source) - 1))
    order = [*range(turn, len(source)), *range(turn)]
    dropped = draw(st.sets(st.sampled_from(order), max_size=1))
    links = sorted((i, j) for j, i in enumerate(order) if i not in dropped)
    return source, [source[i].upper() for i in order], links


@settings(max_examples=12)
@given(st.lists(sparse_pairs(), min_size=1, max_size=2), st.sampled_from([5, 10]))
def test_rules_and_their_counts_are_those_of_the_definition(pairs, max_length):
    expected = reference_rule_counts(pairs, max_length)
    totals = Counter()
    actual = {}
    for (source, target, _), count in expected.items():
        totals.update({source: count, target: count})
    workspace = rule_workspace(*(as_row(*pair) for pair in pairs), max_length=max_length)
    for line in workspace.export(all=True):
        source, target, scores, links, counts = line.split(" ||| ")[:5]
        ends = (map(int, link.split("-")) for link in links.split())
        gaps = [j for i, j in ends if source.split()[i] == "[X][X]"]
        assert all(target.split()[j] == "[X][X]" for j in gaps)
        target_count, source_count, joint_count = map(float, counts.split())
        actual[source, target, gaps != sorted(gaps)] = joint_count
        assert (source_count, target_count) == pytest.approx((totals[source], totals[target]), 1e-4)
        shares = joint_count / target_count, joint_count / source_count
        assert tuple(map(float, scores.split()[::2])) == pytest.approx(shares, 1e-4)
    assert actual == pytest.approx(dict(expected), 1e-4)


def test_a_rules_line_has_its_gaps_among_its_links_and_not_in_its_weights():
    lines = rule_workspace(REORDERED, ("的", "'s", "0-0")).export(all=True)
    (line,) = (line for line in lines if line.startswith("[X][X] 的 [X][X] [X] "))
    assert line.split(" ||| ")[1:4] == ["[X][X] of [X][X] [X]", "1 1 1 0.5", "0-2 1-1 2-0"]


@pytest.mark.parametrize("query", ["[X] 的 [X]", "[x1]的[x2]", "[X][X] 的 [X][X]"])
def test_people_see_numbered_gaps_and_may_ask_with_any(query):
    workspace = rule_workspace(REORDERED, ("a b 的 c d", "A B of C D", "0-0 1-1 2-2 3-3 4-4"))
    expected = {("[X1] 的 [X2]", "[X2] of [X1]"), ("[X1] 的 [X2]", "[X1] of [X2]")}
    assert {(e.source, e.target) for e in workspace.lookup(query, all=True)} == expected
    assert len(workspace.lookup("[X] of [X]", reverse=True, all=True)) == 2
    assert expected < {tuple(line.split("\t")[:2]) for line in workspace.export("tsv", all=True)}
    assert workspace.local.check().differences == []


def test_a_word_that_looks_like_a_gap_is_a_word():
    lines = rule_workspace(("[X] b c", "[X] B C", "0-0 1-1 2-2")).export(all=True)
    assert "&#91;X&#93; [X][X] [X]" in {line.split(" ||| ")[0] for line in lines}


def test_raw_text_keeps_its_spacing_around_gaps():
    workspace = TempWorkspace(tokenized=False, extract=Extraction.HIERARCHICAL).add(
        [("Oh, Li, Wu!",) * 2] * 3
    )
    assert [entry.source for entry in workspace.lookup("oh , [X] !", all=True)][:1] == [
        "Oh, [X1] !"
    ]
    assert any(line.startswith("Oh, [X1] !\t") for line in workspace.export("tsv", all=True))


def test_spans_are_the_rules_that_have_no_gap():
    (line,) = rule_workspace(REORDERED).export("spans", all=True)
    links = [tuple(map(int, link.split("-"))) for link in REORDERED[2].split()]
    expected = reference_spans(5, 5, links, 10, tight=False)
    assert line.split("\t")[2].split() == [f"{a}-{b}:{c}-{d}" for a, b, c, d in expected]


def test_a_rule_is_no_better_than_the_pair_in_its_gap():
    rows = rule_workspace(REORDERED).occurrences().to_pylist()
    gap_bounds = int.from_bytes([0, 2, 3, 5, 3, 5, 0, 2], "little")
    (rule,) = (row["score"] for row in rows if row["gaps"] == gap_bounds)
    phrases = ((r["source_start"], r["source_end"], r["score"]) for r in rows if not r["gaps"])
    assert rule == min(score for *span, score in phrases if span in ([0, 4], [0, 1], [3, 4]))


def test_a_pair_with_too_many_rules_keeps_those_with_no_gap():
    words = " ".join(f"w{k}" for k in range(60))
    workspace = rule_workspace(
        (words, words, " ".join(f"{k}-{k}" for k in range(0, 60, 4))), REORDERED
    )
    by_pair = workspace.occurrences().group_by("pair", use_threads=False)
    first, second = by_pair.aggregate([("gaps", "count"), ("gaps", "max")]).to_pylist()
    size, has_gaps, other_has_gaps = (
        first["gaps_count"],
        first["gaps_max"] > 0,
        second["gaps_max"] > 0,
    )
    assert (0 < size < MAX_RULES, has_gaps, other_has_gaps) == (True, False, True)
