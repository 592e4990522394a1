"""Tests of `--encoder` in the commands, the workers and the `Aligner` class."""

import shutil
from pathlib import Path

import pytest

from phrasemill.batch.text import Text
from phrasemill.encoder.encoder import Encoder
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.errors import UsageError
from phrasemill.settings import RECOMMENDED_ENCODER
from phrasemill_aligner import Aligner
from tests.corpora import synthetic_pairs, write
from tests.encoders import random_weights, write_encoder
from tests.processes import EXAMPLE, as_json, phrasemill, wait_until
from tests.services import Part, Served, exported_pairs

pytestmark = pytest.mark.extras

PAIRS = list(synthetic_pairs(60))
TOKENIZED = ["--pair", "en-fr", "--tokenized"]
UNFITTED = "phrasemill was not fitted for the encoder"


def exported_links():
    lines = phrasemill("export", "--format", "links").stdout.splitlines()
    return [line.split("\t")[2] for line in lines]


def stored_similarities():
    import pyarrow.parquet as pq

    tables = map(pq.read_table, Path("phrasemill-workspace").glob("*/tokens/*.parquet"))
    return [row.get("similarities") for table in tables for row in table.to_pylist()]


def test_a_workspace_keeps_its_encoder_until_it_is_rebuilt():
    corpus, folder = write("c.tsv", PAIRS), write_encoder("first")
    other = write_encoder("other", random_weights(seed=1))
    assert UNFITTED in phrasemill("run", corpus, *TOKENIZED, "--encoder", "first").stderr
    text = Text(*map(list, zip(*PAIRS, strict=True)))
    expected = Encoder(ModelFiles(str(folder))).with_similarities(text).similarities
    assert stored_similarities() == expected
    alone = phrasemill("align", corpus, *TOKENIZED, "--encoder", folder).stdout.splitlines()
    assert exported_links() == alone
    assert (
        phrasemill("align", corpus, "--model", "phrasemill-workspace").stdout.splitlines() == alone
    )

    more = write("more.tsv", synthetic_pairs(100, seed=1))
    assert "rebuild --encoder" in phrasemill("run", more, "--encoder", other, code=2).stderr
    assert "conflicts with --encoder none" in phrasemill("run", "--encoder", "none", code=2).stderr
    shutil.move(folder, "moved")
    refusal = phrasemill("ingest", more, code=1).stderr
    assert f"no encoder's folder {folder}" in refusal
    assert "phrasemill run --encoder NEW_FOLDER" in refusal
    assert "parser" not in phrasemill("run", more, "--encoder", "moved").stderr
    assert f"Encoder: {Path('moved').absolute()}" in phrasemill("status").stdout
    phrasemill("forget", "more")
    phrasemill("run")
    assert as_json("check")["differences"] == []

    phrasemill("rebuild", "--encoder", "none")
    assert exported_links() == phrasemill("align", corpus, *TOKENIZED).stdout.splitlines() != alone
    assert "made with --encoder none" in phrasemill("run", "--encoder", other, code=2).stderr


def test_given_links_are_kept_beside_an_encoder():
    corpus = write("c.tsv", [("s1 s2", "t1 t2", "0-1 1-0")])
    phrasemill("run", corpus, "--pair", "en-fr", "--aligned", "--encoder", write_encoder("model"))
    assert (exported_links(), stored_similarities()) == (["0-1 1-0"], [None])


def test_a_missing_or_damaged_model_fails_at_the_start_and_makes_no_workspace(redis_url):
    corpus, damaged = write("c.tsv", PAIRS), write_encoder("damaged")
    (damaged / "tokenizer.json").write_text("{}")
    commands = [["run", corpus, *TOKENIZED], ["align", corpus, *TOKENIZED], ["serve", *TOKENIZED]]
    for command in [*commands, ["worker", "aligner", "--redis", redis_url]]:
        assert (
            "Give --encoder a folder" in phrasemill(*command, "--encoder", "/gone", code=1).stderr
        )
    assert "tokenizer.json" in phrasemill(*commands[0], "--encoder", damaged, code=1).stderr
    offline = {"HF_HUB_OFFLINE": "1", "HF_HOME": str(Path("empty").absolute())}
    refusal = phrasemill(*commands[0], "--encoder", RECOMMENDED_ENCODER, code=1, env=offline)
    assert "With no network, give --encoder a folder" in refusal.stderr
    assert not Path("phrasemill-workspace").exists()


def test_a_worker_with_another_encoder_refuses_and_one_with_a_copy_does_the_work(redis_url):
    folder, other = write_encoder("model"), write_encoder("other", random_weights(seed=1))
    shutil.copytree(folder, "copy")
    redis = ["--redis", redis_url]
    with (
        Served(*redis, "--encoder", folder, command="coordinator") as service,
        Part("worker", "extractor", *redis),
        Part("worker", "filter", *redis),
        Part("worker", "aligner", *redis, "--encoder", other) as wrong,
    ):
        service.client.add("c", PAIRS)
        wait_until(lambda: wrong.events("job refused"))
        assert "not the same as the workspace's" in wrong.events("job refused")[0]["error"]
        with Part("worker", "aligner", *redis, "--encoder", "copy"):
            service.wait_until_idle()
        assert exported_pairs(service.client).total() == len(PAIRS)
        assert not wrong.events("job done")


def test_a_saved_model_names_its_encoder():
    folder = write_encoder("model")
    with pytest.warns(UserWarning, match=UNFITTED):
        trained = Aligner.train(PAIRS, tokenized=True, encoder=Path("model"))
    trained.save("saved")
    with pytest.warns(UserWarning, match=UNFITTED):
        loaded = Aligner.load("saved")
    assert [loaded.align(*pair) for pair in PAIRS] == list(trained.align_all(PAIRS))
    assert Aligner.load("saved", encoder="none").align(*PAIRS[0]) != loaded.align(*PAIRS[0])
    shutil.rmtree(folder)
    write_encoder(folder, random_weights(seed=1))
    with pytest.raises(UsageError, match="than the encoder that was used before"):
        Aligner.load("saved")


def test_the_recommended_encoder_aligns_a_lone_pair_and_doubts_unrelated_words():
    pair = "昨天我的姐姐在机场买了咖啡。", "My sister bought coffee at the airport yesterday."
    aligner = Aligner.train([pair], pair="zh-en", encoder=RECOMMENDED_ENCODER)
    assert (
        aligner.align("谢谢你", "blue car").score
        < 0.7
        < aligner.align("删除文件", "Delete file").score
    )
    links = aligner.align(*pair).links
    expected = {("昨天", "yesterday"), ("姐姐", "sister"), ("机场", "airport"), ("咖啡", "coffee")}
    assert {(link.source_word, link.target_word) for link in links} >= expected


def test_the_recommended_encoder_finds_the_pair_that_is_no_translation():
    rows = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()[:30]]
    rows.append(["我的护照在酒店里。", "Two cups of green tea, please."])
    flags = ["--pair", "zh-en", "--encoder", RECOMMENDED_ENCODER]
    assert UNFITTED not in phrasemill("run", write("c.tsv", rows), *flags).stderr
    _, *lines = phrasemill("export", "--format", "pair-scores").stdout.splitlines()
    *others, last = (float(line.split("\t")[2]) for line in lines)
    assert last < min(others)
    assert min(others) > 0.5
