"""Tests of segmenters and taggers of names in a workspace, whose workers get them through Redis."""

import shutil
from pathlib import Path

import pytest

from tests import words
from tests.corpora import write
from tests.processes import as_json, phrasemill
from tests.services import Served

PAIRS = [(sentence.text, target) for sentence, target in words.named_pairs(400)]
BANKS = {f"{place}银行": f"{english} Bank" for place, english in words.PLACES.items()}
KINDS = {"PER": words.PEOPLE, "LOC": words.PLACES, "ORG": BANKS}
NAMES = {(*pair, label) for label, names in KINDS.items() for pair in names.items()}
FLAGS = "--source-segmenter", "segmenter", "--source-segmenter", "list", "--source-ner", "ner"
# A new order of words, which the built-in segmenter would read as single characters.
NEW_SOURCE = "".join([*words.vocabulary()[:2], "李娜拉", "。"])
NEW_TARGET = "w0x w1x Li Nala."


def write_models():
    Path("segmenter").write_bytes(words.segmenter())
    Path("ner").write_bytes(words.tagger())
    write("list", [["银行"], ["塔林"], ["巴兹尔"], ["乌普萨"]])


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("names"))
        write_models()
        phrasemill("run", write("corpus", PAIRS), "--pair", "zh-en", *FLAGS)
    return folder / "phrasemill-workspace"


@pytest.fixture
def _workspace(made):
    shutil.copytree(made, made.name)


def glossary(*flags):
    """Return the source, target and type of each row."""
    header, *rows = phrasemill("export", "--format", "glossary", *flags).stdout.splitlines()
    assert header.split("\t")[-2:] == ["verdict", "type"]
    return {(cells[0], cells[1], cells[-1]) for cells in (row.split("\t") for row in rows)}


@pytest.mark.usefixtures("_workspace")
def test_names_have_their_types_and_no_term_cuts_one():
    assert glossary("--names") == NAMES
    terms = glossary()
    assert terms >= NAMES
    sides = [side for source, target, _ in terms for side in (source, target)]
    assert not [side for side in sides if side.startswith(("银行", "Bank", "Nala"))]
    assert "<note>name: PER</note>" in phrasemill("export", "--format", "tbx", "--names").stdout
    assert "--names needs" in phrasemill("export", "--format", "tsv", "--names", code=2).stderr


@pytest.mark.usefixtures("_workspace")
def test_verdicts_correct_the_names():
    phrasemill("verdict", "reject", "塔林", "Tallinn")
    phrasemill("verdict", "pin", "李娜拉", "LI Nala")
    phrasemill("verdict", "pin", "巴兹尔", "Bâle")
    phrasemill("verdict", "pin", words.vocabulary()[0], "no name")
    assert glossary("--names") - NAMES == {("李娜拉", "LI Nala", "PER"), ("巴兹尔", "Bâle", "LOC")}
    assert "塔林" not in {source for source, *_ in glossary("--names")}
    assert len(glossary("--names", "--min-count", 1000)) == 2


@pytest.mark.usefixtures("_workspace")
def test_later_text_is_split_as_the_corpus_was_with_no_flag():
    assert phrasemill("translate", stdin=NEW_SOURCE).stdout.strip().lower() == NEW_TARGET.lower()
    assert ("李娜拉", "Li Nala") in [
        (term["source"], term["target"]) for term in as_json("match", NEW_SOURCE)["terms"]
    ]
    table = phrasemill("export", "--for", write("test", [[NEW_SOURCE]])).stdout
    assert "李娜拉 ||| li nala |||" in table
    phrasemill("run", write("more", [(NEW_SOURCE, NEW_TARGET)]))
    links = phrasemill("export", "--format", "links").stdout.splitlines()[-1]
    assert links.split("\t")[0].split() == [*words.vocabulary()[:2], "李娜拉", "。"]
    assert "No differences" in phrasemill("check").stdout


@pytest.mark.usefixtures("_workspace")
def test_only_a_rebuild_changes_a_model():
    write_models()
    phrasemill("run", *FLAGS)
    error = phrasemill("run", write("more", PAIRS[:1]), "--source-segmenter", "list", code=2).stderr
    assert "(a trained segmenter and 4 listed words)" in error
    assert "phrasemill rebuild" in error
    assert as_json("status")["pairs"] == len(PAIRS)
    phrasemill("rebuild", "--pair", "en-zh")
    assert glossary("--names") == {(target, source, label) for source, target, label in NAMES}
    notes = phrasemill("rebuild", "--target-segmenter", "list", "--target-ner", "none").stderr
    assert "--target-ner had a tagger, and now has nothing." in notes
    assert as_json("status")["models"] == {"--target-segmenter": "4 listed words"}
    assert "no tagger of names" in phrasemill("export", "--names", code=1).stderr
    assert "type" not in phrasemill("export", "--format", "glossary").stdout.split("\n")[0]


def test_a_service_sends_its_models_again_after_a_flush(redis_server, broker):
    write_models()
    variables = {"PHRASEMILL_SOURCE_SEGMENTER": "segmenter:list", "PHRASEMILL_SOURCE_NER": "ner"}
    with Served("--pair", "zh-en", "--redis", redis_server.url, env=variables) as service:
        broker.redis.flushall()
        for start in range(0, len(PAIRS), 100):  # Small batches, which are merged later.
            service.client.add("posted", PAIRS[start : start + 100], wait=True)
        service.wait_until_idle()
        service.client.export("names.tsv", names=True)
        (translation,) = service.client.translate([NEW_SOURCE])
    rows = [row.split("\t") for row in Path("names.tsv").read_text("utf-8").splitlines()[1:]]
    assert {(row[0], row[1], row[-1]) for row in rows} == NAMES
    assert sum(int(row[2]) for row in rows) > 0.9 * len(PAIRS)
    assert translation.target.lower() == NEW_TARGET.lower()
