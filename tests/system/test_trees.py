"""Tests of trees from files and from posts, through the real commands."""

import json
from pathlib import Path

import pytest

from tests import trees
from tests.corpora import synthetic_pairs, write
from tests.processes import as_json, phrasemill
from tests.services import Served

PAIRS = list(synthetic_pairs(200))


def flat_tree(sentence, label="NP"):
    return f"({label} {' '.join(f'(NN {word})' for word in sentence.split())})"


def test_trees_come_in_a_later_run_and_outlive_a_rebuild():
    flags = ["--pair", "en-fr", "--tokenized", "--extract", "tree-to-tree"]
    messages = phrasemill("run", write("plain.tsv", PAIRS), *flags).stderr
    assert "Warning: no pair has the trees that --extract tree-to-tree needs" in messages
    write("en.ptb", [[flat_tree("s1 s2")], ["(NP (NN s3)"], [flat_tree("s1 s2 s3 s4 s5")]])
    write("fr.ptb", [[flat_tree("t1 t2", "VP")], [flat_tree("t3")]])
    tree_flags = ["--source-trees", "en.ptb", "--target-trees", "fr.ptb"]
    assert "has 3 trees but fr.ptb has 2" in phrasemill("run", *tree_flags, code=1).stderr
    assert [corpus["name"] for corpus in as_json("status")["corpora"]] == ["plain"]
    write("fr.ptb", [[flat_tree("t1 t2", "VP")], [flat_tree("t3")], [flat_tree("t1 t2 t3 t4 t5")]])
    result = phrasemill("run", *tree_flags)
    assert "Warning" not in result.stderr
    assert "en.ptb, line 2: a bracket is never closed" in result.stdout
    status = as_json("status")
    assert (status["pairs"], status["rejected"], status["unparsed"]) == (202, 1, 200)
    assert "NP / VP  s2 / t1" in phrasemill("lookup", "s1 s2", "--label", "VP", "--all").stdout
    phrasemill("rebuild", "--pair", "fr-en", "--extract", "tree-to-string")
    (entry,) = as_json("lookup", "t1 t2", "--label", "VP", "--all")
    assert (entry["target"], entry["target_label"]) == ("s1 s2", "NP")
    assert (
        "NN+NN->NN+NN\t1\tVP->NP" in phrasemill("export", "-o", "-", "--format", "templates").stdout
    )


def test_trees_alone_make_a_tokenized_workspace():
    tree_flags = ["--source-trees", write("zh", [[trees.TABLE_ZH]]), "--pair", "zh-en"]
    tree_flags += ["--target-trees", write("en", [[trees.TABLE_EN]])]
    expected = "\t".join(trees.TABLE[:2])
    assert phrasemill("read", *tree_flags).stdout == f"{expected}\n"
    phrasemill("run", *tree_flags, "-o", "out.links")
    assert Path("out.links").read_text("utf-8").startswith(expected)
    assert "--tokenized" in phrasemill("run", "--raw", code=2).stderr


def test_a_service_takes_trees_by_every_route():
    with Served("-w", "w", "--extract", "tree-to-string") as service:
        service.client.add("plain", PAIRS, wait=True)
        service.wait_for("no pair has the trees")
        posted = [
            {"source": "s1 s2", "target": "t1 t2", "source_tree": "NP[s1/n s2/n]"},
            {"source": "s1", "target": "t1", "target_tree": "(NP\n (NN t1)))"},
            {"source": "s1", "target": "t1", "source_tree": "(\ud800 \ud800)"},
        ]
        headers = {"Content-Type": "application/json"}
        body = json.dumps({"pairs": posted[:2]})
        reply = service.http.post("/v1/corpora/a/pairs", content=body, headers=headers).json()
        assert reply["rejected"][0]["reason"].startswith("target_tree, line 2: a ) closes nothing")
        body = json.dumps({"pairs": posted[2:]})
        assert (
            service.http.post("/v1/corpora/a/pairs", content=body, headers=headers).status_code
            < 500
        )
        service.client.add("a", [("s3 s4", "", None, flat_tree("t3 t4", "VP"))], wait=True)
        parsed = ["--source-trees", write("trees", [[flat_tree("s5 s6", "PP")]])]
        phrasemill("ingest", write("b", [("s5 s6", "t5 t6")]), *parsed, "--wait", "-w", "w")
        service.wait_until_idle()
        for phrase, label in (("s1 s2", "NP"), ("s3 s4", "VP"), ("s5 s6", "PP")):
            (entry,) = service.client.lookup(phrase, labels=label, all=True)
            assert label in (entry.source_label, entry.target_label)
        assert service.client.status().unparsed == len(PAIRS)
        assert "No differences" in phrasemill("check", "-w", "w").stdout


def test_rules_span_ten_words_by_default():
    pair = [" ".join(f"{side}{k}" for k in range(10)) for side in "st"]
    write("in.tsv", [(*pair, " ".join(f"{k}-{k}" for k in range(10)))])
    phrasemill("run", "in.tsv", "--pair", "en-fr", "--aligned")
    phrasemill("rebuild", "--extract", "hierarchical")
    assert as_json("lookup", "s0 [X] s9", "--all")[0]["target"] == "t0 [X1] t9"
    assert "at most 20" in phrasemill("rebuild", "--max-length", 21, code=2).stderr


@pytest.mark.parametrize("command", ["run", "serve"])
def test_a_missing_model_stops_the_command_before_it_makes_a_workspace(command):
    files = [write("in.tsv", PAIRS)] if command == "run" else []
    result = phrasemill(command, *files, "--pair", "en-fr", "--target-parser", "fr.udpipe", code=1)
    assert "phrasemill train parser TREEBANK.conllu -o fr.udpipe" in result.stderr
    assert not Path("phrasemill-workspace").exists()
