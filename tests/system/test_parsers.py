"""Tests of raw text through real parsers, which are trained here on a made-up language."""

import sys
from pathlib import Path

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.trees.parsers import load_parser, parse_all
from tests.corpora import write
from tests.grammar import in_chinese, raw_corpus, spacy_pipeline
from tests.processes import as_json, phrasemill
from tests.trees import as_conllu


@pytest.fixture(scope="module")
def udpipe_model(tmp_path_factory):
    treebank = tmp_path_factory.mktemp("udpipe") / "zh.conllu"
    treebank.write_text("\n".join([*map(as_conllu, in_chinese(200)), "1\tbroken"]), "utf-8")
    model = treebank.with_suffix(".udpipe")
    messages = phrasemill("train", "parser", treebank, "-o", model, "--iterations", 3).stderr
    assert "from 190 sentences" in messages
    assert "Heads and relations  100.0%" in messages
    assert f"Skipped {treebank}, line" in messages
    return model


@pytest.fixture(scope="module")
def spacy_model(tmp_path_factory):
    spacy_pipeline().to_disk(folder := tmp_path_factory.mktemp("spacy"))
    return folder


@pytest.mark.extras
def test_raw_text_gets_labels_from_a_parser_of_each_kind(udpipe_model, spacy_model):
    parsers = ["--source-parser", udpipe_model, "--target-parser", spacy_model]
    phrasemill(
        "run", raw_corpus("a.tsv", 300), "--pair", "zh-en", *parsers, "--extract", "tree-to-tree"
    )
    entry = as_json("lookup", "聪明老师", "--label", "NP")[0]
    heads = entry["source_head"], entry["target_head"]
    assert (entry["target"], entry["target_label"], *heads) == (
        "clever teacher",
        "NP",
        "老师",
        "teacher",
    )
    assert as_json("status")["unparsed"] == 0
    assert "ADJ+NOUN->ADJ+NOUN" in phrasemill("export", "--format", "templates").stdout
    phrasemill("export", "-o", "saved.model")
    assert bytes(udpipe_model) not in Path("saved.model").read_bytes()


@pytest.mark.extras
def test_a_parser_may_come_later_and_is_remembered_in_any_folder(udpipe_model, monkeypatch):
    workspace = Path("w").absolute()
    corpora = [raw_corpus(f"{n}.tsv", n).absolute() for n in (50, 6, 7)]
    phrasemill("run", corpora[0], "--pair", "zh-en", "-w", workspace)
    monkeypatch.chdir(udpipe_model.parent)
    result = phrasemill("run", corpora[1], "--source-parser", udpipe_model.name, "-w", workspace)
    assert "`phrasemill rebuild` redoes the earlier ones" in result.stderr
    monkeypatch.chdir(workspace.parent)
    phrasemill("run", corpora[2], "-w", workspace)
    assert as_json("status", "-w", workspace)["unparsed"] == 50
    phrasemill("rebuild", "--pair", "en-zh", "-w", workspace)
    assert as_json("status", "-w", workspace)["unparsed"] == 0
    assert as_json("lookup", "dog", "-w", workspace)[0]["target_label"] == "NOUN"
    phrasemill("rebuild", "--target-parser", "none", "-w", workspace)
    assert as_json("status", "-w", workspace)["unparsed"] == 63


@pytest.mark.extras
def test_a_given_tree_stays_and_a_long_sentence_is_one_tree(udpipe_model, spacy_model):
    for model in (udpipe_model, spacy_model):
        trees = parse_all(str(model), ["cat", "cat sees dog\t. " * 5 + "x"], ["given", ""])
        assert (trees[0], trees[1].split()[0]) == ("given", "21")


@pytest.mark.extras
def test_what_is_no_parser_is_refused_with_a_remedy():
    import spacy

    spacy.blank("en").to_disk("blank")
    Path("empty").mkdir()
    for name, message in {
        str(write("text", [["a"]])): "not a UDPipe 1 model",
        "xx_core_web_sm": "python -m spacy download xx_core_web_sm",
        "blank": "has no parser",
        "empty": "spaCy cannot load empty",
    }.items():
        with pytest.raises(PhrasemillError, match=message):
            load_parser(name)
    write("few.ptb", [["(NP (NN a))"]])
    assert "needs at least 40" in phrasemill("train", "parser", "few.ptb", code=1).stderr


@pytest.mark.parametrize(("name", "module"), [("model", "ufal.udpipe"), ("en_sm", "spacy")])
def test_without_the_extra_the_message_gives_the_install_command(name, module, monkeypatch):
    write("model", [["a"]])
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(PhrasemillError, match=rf"'phrasemill\[{module.split('.')[-1]}\]'"):
        load_parser(name)
