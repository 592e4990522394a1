"""Tests of filters, verdicts, training and the glossary, through real commands and a service."""

import gzip
import json
from pathlib import Path

import pytest

from phrasemill import PhrasemillError
from tests.coordinator.test_rescoring import ROWS, skewed_gold
from tests.corpora import as_row, write
from tests.processes import EXAMPLE, as_json, phrasemill
from tests.services import Served


def write_gold():
    return write("gold", [as_row([p.source], [p.target], sorted(p.sure)) for p in skewed_gold()])


def test_a_glossary_is_reviewed_in_a_spreadsheet_and_read_back():
    phrasemill("run", EXAMPLE, "--pair", "zh-en", "-o", "table.gz", "--all")
    assert as_json("lookup", "火车站")[0]["target"] == "train station"
    header, *rows = (
        line.split("\t")
        for line in phrasemill("export", "--format", "glossary").stdout.splitlines()
    )
    assert ["信用卡", "credit card"] in [row[:2] for row in rows[:60]]
    write("reviewed", [header, *([*row[:-1], "no" if row[0] == "信用卡" else ""] for row in rows)])
    for number, command in enumerate(("export", "run"), 1):
        Path("terms").write_bytes(Path("reviewed").read_bytes())
        messages = phrasemill(command, "--format", "glossary", "-o", "terms").stderr
        assert f"kept as reviewed-{number}-terms" in messages
    assert "1 verdict, of which 1" in phrasemill("verdict", "load", "reviewed-2-terms").stdout
    messages = phrasemill("export", "--format", "glossary", "-o", "reviewed").stderr
    assert messages == "Wrote reviewed.\n"
    assert "does not have" in phrasemill("verdict", "pin", "火车站", "rail depot").stderr
    write("wanted", [("火车站",), ("护照",)])
    exported = phrasemill("export", "--format", "deepl", "--terms", "wanted").stdout
    assert exported == "火车站\trail depot\n护照\tpassport\n"
    assert "verdict: reject" in phrasemill("lookup", "信用卡", "--all", "--explain").stdout

    lines = gzip.decompress(Path("table.gz").read_bytes()).decode().splitlines(keepends=True)
    lines.append("火车站 ||| , of the ||| 0.001 1e-5 0.001 1e-14 ||| 0-2 ||| 900 900 1 ||| |||\n")
    Path("table.gz").write_bytes(gzip.compress("".join(lines).encode()))
    alone = phrasemill("filter", "-", stdin="".join(lines) + "broken\n")
    assert f"line {len(lines) + 1}: " in alone.stderr
    phrasemill("filter", "table.gz", "-w", "phrasemill-workspace", "-o", "kept")
    for kept, has_it in ((alone.stdout, True), (Path("kept").read_text("utf-8"), False)):
        assert set() < set(kept.splitlines(keepends=True)) < set(lines)
        assert ("\n信用卡 ||| credit card |||" in kept) == has_it


def test_with_no_service_the_commands_score_again_and_train():
    phrasemill("run", write("pairs", ROWS), "--pair", "en-fr", "--tokenized", "-o", "before.tsv")
    assert "needs 10 of each" in phrasemill("train", "filter", code=1).stderr
    messages = phrasemill("run", "--filter", "naive-bayes").stderr
    assert "Scoring again: 150" in messages
    assert "Aligning" not in messages
    output = phrasemill("train", "filter", "--gold", write_gold(), "--filter", "default").stdout
    assert "cross-validated" in output
    assert "has taken over" in output
    status = as_json("status")
    assert (status["filter"], status["background"], status["filter_labels"] > 0) == (
        "default",
        0,
        True,
    )
    phrasemill("train", "filter", "--reset")
    assert phrasemill("export", "--format", "tsv").stdout == Path("before.tsv").read_text("utf-8")


def test_a_service_takes_verdicts_at_once_and_trains_on_its_filter_queue(redis_url):
    options = "--tokenized", "--redis", redis_url, "--filter", "naive-bayes"
    with Served(*options) as service:
        client = service.client
        client.add("pairs", ROWS, wait=True)
        service.wait_until_idle()
        client.judge("s1", "t1", "reject")
        assert "t1" not in [entry.target for entry in client.lookup("s1", min_score=0)]
        with pytest.raises(PhrasemillError, match="verdict: Input should be"):
            client.judge("s1", "t1", "perhaps")
        body = {"verdicts": [{"source": "s2", "target": t, "verdict": "pin"} for t in ("x", " ")]}
        assert "verdicts.1.target" in service.http.post("/v1/verdicts", json=body).json()["detail"]
        assert len(service.http.get("/v1/verdicts").json()) == 1
        write("own.tsv", [("source", "target", "verdict"), ("s3", "t3", "pin")])
        with pytest.warns(UserWarning, match="kept as reviewed-1-own.tsv"):
            client.export("own.tsv", format="glossary", terms=["s3"], min_score=0)
        assert Path("own.tsv").read_text("utf-8").split("\n")[1].startswith("s3\tt3\t")
        (first, *_) = as_json("lookup", "s3", "--all", "--explain", "--url", service.url)
        assert "Share of words translated" in [reason["name"] for reason in first["reasons"]]

        before = service.export("tsv")
        flags = "--filter", "default", "--gold", write_gold(), "--url", service.url, "--json"
        assert json.loads(phrasemill("train", "filter", *flags).stdout)["adopted"]
        service.wait_until_idle()
        assert service.events("batch scored again")
        after = service.export("tsv")
        assert after != before
        assert as_json("check", "--url", service.url)["differences"] == []
        assert service.stop() == 0
    with Served("--redis", redis_url, command="coordinator") as service:
        assert service.export("tsv") == after
        assert service.client.lookup("s1", all=True)[-1].verdict == "reject"
