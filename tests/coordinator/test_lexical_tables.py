import pytest

from tests.workspaces import TempWorkspace

ROWS = [
    ("a b", "x y", "0-0 1-1"),
    ("a b", "x NULL &", "0-0 0-2"),
    ("a", "x", "0-0"),
]


@pytest.fixture
def workspace():
    return TempWorkspace().add(ROWS)


def test_moses_tables_count_unlinked_words_and_escape_the_rest(workspace):
    assert workspace.export("lex.f2e") == [
        "&#78;ULL NULL 1.0000000",
        "x a 0.7500000",
        "&amp; a 0.2500000",
        "NULL b 0.5000000",
        "y b 0.5000000",
    ]
    assert sorted(workspace.export("lex.e2f")) == [
        "NULL &#78;ULL 1.0000000",
        "a &amp; 1.0000000",
        "a x 1.0000000",
        "b NULL 1.0000000",
        "b y 1.0000000",
    ]


def test_a_shortlist_has_plain_words_and_no_empty_one(workspace):
    assert workspace.export("shortlist") == ["x a 0.7500000", "& a 0.2500000", "y b 0.5000000"]
    assert workspace.export("shortlist", top=1) == ["x a 0.7500000", "y b 0.5000000"]
    assert workspace.export("shortlist", min_count=2) == ["x a 0.7500000"]


def test_an_empty_workspace_has_empty_tables():
    assert TempWorkspace().export("lex.f2e") == TempWorkspace().export("shortlist") == []
