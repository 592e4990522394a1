import numpy as np
import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.settings import Extraction
from phrasemill.table.entry_labels import usual_rows
from tests import trees
from tests.workspaces import TempWorkspace, cached_workspace


@cached_workspace
def parsed_and_plain():
    """Return a workspace with the paper's example, once with its trees and once with none."""
    parsed = [trees.TABLE_ZH], [trees.TABLE_EN]
    return TempWorkspace("zh-en").add([trees.TABLE], trees=parsed).add([trees.TABLE], "plain")


@pytest.fixture
def workspace():
    return parsed_and_plain()


def syntax(entry):
    return entry.source_label, entry.source_head, entry.target_label, entry.target_head


def test_an_entry_has_the_labels_of_the_occurrences_that_have_any(workspace):
    (entry,) = workspace.lookup("靠 窗户", all=True)
    assert (entry.count, *syntax(entry)) == (2, "VO", "靠", "PP", "near")
    assert workspace.local.status().unparsed == 1
    header, *rows = (line.split("\t") for line in workspace.export("tsv", all=True))
    assert header[8:] == ["source label", "source head", "target label", "target head"]
    for source, target, *cells in rows:
        (entry,) = (e for e in workspace.lookup(source, all=True) if e.target == target)
        assert cells[6:] == [cell or "" for cell in syntax(entry)]


@pytest.mark.parametrize(
    ("wanted", "sources"),
    [
        ({"labels": ("NP",)}, {"张 靠 窗户 的 桌子", "靠 窗户 的 桌子"}),
        ({"labels": ("PP", "r")}, {"靠 窗户", "我们"}),
        ({"heads": ("NEAR",)}, {"靠 窗户", "靠"}),
        ({"labels": ("NN",), "heads": ("table",)}, {"桌子"}),
        ({"labels": ("VO",), "heads": ("near",)}, set()),
        ({"labels": ("", "none")}, set()),
    ],
)
def test_look_ups_and_exports_select_alike(workspace, wanted, sources):
    all_sources = {line.split(" ||| ")[0] for line in workspace.export(all=True)}
    assert {line.split(" ||| ")[0] for line in workspace.export(all=True, **wanted)} == sources
    assert {
        source for source in all_sources if workspace.lookup(source, all=True, **wanted)
    } == sources


def test_the_most_frequent_label_wins_and_then_the_first_by_name():
    first, label = np.array([0, 4, 6, 7]), np.array([0, 1, 1, 2, 1, 2, 0], np.uint16)
    rows = usual_rows(first, label, np.zeros(7, np.uint8), ["", "VP", "NP"])
    assert label[rows].tolist() == [1, 2, 0]


def test_templates_are_the_papers_with_counts_and_the_shortest_example(workspace):
    def shorter(text):
        return text.replace("window", "door").replace("窗户", "门")

    parsed = [shorter(trees.TABLE_ZH)], [shorter(trees.TABLE_EN)]
    workspace.add([tuple(map(shorter, trees.TABLE))], "door", trees=parsed)
    header, *rows = (line.split("\t") for line in workspace.export("templates", all=True))
    assert header[:2] == ["template", "count"]
    example = ["靠 门 的 桌子", "a table near the door"]
    assert ["VO+的+ng->BNP+PP", "2", "NP->NP", "0-1 2-0", *example] in rows
    assert {row[0] for row in rows} >= {"vg+ng->IN+BNP", "张+NP->BNP+PP"}
    assert len(workspace.export("templates", all=True, labels=("PP",))) == 2
    assert len(workspace.export("templates", all=True, min_count=3)) == 1


def test_a_template_has_a_node_under_any_method():
    parsed = ["(NP (DT a) (JJ b) (NN c))"]
    workspace = TempWorkspace(extract=Extraction.CONSISTENT)
    workspace.add([("a b c", "a b c", "0-0 1-1 2-2")], trees=(parsed, parsed))
    labels = {line.split("\t")[2] for line in workspace.export("templates", all=True)[1:]}
    assert labels == {"NP->NP", "NP'->NP'"}


def test_labels_and_heads_stay_text_in_a_spreadsheet():
    parsed = ["(@X (N =a) (V +b))"]
    workspace = TempWorkspace().add([("=a +b", "=a +b", "0-0 1-1")], trees=(parsed, parsed))
    cells = "\t".join(
        workspace.export("tsv", all=True) + workspace.export("templates", all=True)
    ).split("\t")
    assert {"'@X", "'=a", "'@X->@X"} < set(cells)
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


def test_with_no_trees_there_are_no_labels_and_templates_say_what_they_need():
    workspace = TempWorkspace().add([trees.TABLE])
    assert workspace.export(all=True, labels=("NP",)) == []
    assert len(workspace.export("tsv")[0].split("\t")) == 8
    with pytest.raises(PhrasemillError, match="--source-trees and --target-trees"):
        workspace.export("templates")


def test_the_filter_prefers_two_phrases_of_one_kind():
    def score(label):
        parsed = ["(NP (N a) (N b))"], [f"({label} (N x) (N y))"]
        workspace = TempWorkspace().add([("a b", "x y", "0-0 1-1")], trees=parsed)
        return workspace.lookup("a b", all=True)[0].score

    assert score("NP") > score("VP")
