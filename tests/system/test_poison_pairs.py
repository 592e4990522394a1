"""Tests of pairs that workers fail on or die of, and of workers that fail on everything."""

from collections import Counter
from pathlib import Path

import pytest

from tests.corpora import synthetic_pairs, write
from tests.faults import FAULT_INJECTION
from tests.processes import as_json, phrasemill, wait_until
from tests.services import Served, exported_pairs

pytestmark = pytest.mark.recovery

RUN = ["run", "--pair", "en-fr", "--all", "-o", "-"]


def rejects(*flags):
    lines = phrasemill("export", "--format", "rejects", *flags).stdout.splitlines()
    return [line.split("\t") for line in lines]


def test_a_pair_that_kills_its_worker_is_rejected_and_leaves_no_trace_in_the_table():
    pairs = list(synthetic_pairs(7))
    write("bad.tsv", [*pairs[:4], ("killaligner", "mort"), *pairs[4:]])
    result = phrasemill(*RUN, "bad.tsv", env=FAULT_INJECTION)
    assert "Rejected bad.tsv, line 5: the aligner died on this pair" in result.stderr
    assert result.stdout == phrasemill(*RUN, write("good.tsv", pairs), "-w", "good").stdout
    assert [row[3:] for row in rejects()] == [["killaligner", "mort"]]
    assert "8 pairs, 0 rejected" in phrasemill("rebuild").stdout


def test_poison_pairs_of_every_stage_give_the_same_bytes_with_any_number_of_workers():
    pairs = list(synthetic_pairs(4500))
    poison = {0: "aligner", 1999: "extractor", 2700: "filter", 2701: "filter", 4499: "extractor"}
    for position, stage in poison.items():
        pairs[position] = f"s1 raise{stage}", "t1 mauvais"
    tables = [
        phrasemill(*RUN, write("c.tsv", pairs), "-w", n, "--workers", n, env=FAULT_INJECTION).stdout
        for n in (1, 3)
    ]
    assert tables[0] == tables[1]
    assert ("mauvais" in tables[0], "s1 ||| t1 |||" in tables[0]) == (False, True)
    assert {int(row[1]) - 1: row[2].split(" on this")[0] for row in rejects("-w", 3)} == {
        position: f"the {stage} raised ValueError('injected')" for position, stage in poison.items()
    }
    assert as_json("check", "-w", 3) == {"batches": 3, "pairs": 4495, "differences": []}


def test_a_service_rejects_the_poison_pair_and_ingest_counts_it():
    pairs = list(synthetic_pairs(500))
    with Served(env=FAULT_INJECTION) as service:
        service.client.add("alone", [("raisealigner", "seul")], wait=True)
        result = phrasemill("ingest", write("c.tsv", [*pairs, ("raisefilter", "x")]), "--wait")
        assert result.stdout == "500 pairs searchable, 1 rejected.\n"
        assert [row[:2] for row in rejects()] == [["HTTP", "1"], ["c.tsv", "501"]]
        service.wait_until_idle()
        assert exported_pairs(service.client) == Counter(pairs)
        assert as_json("check")["differences"] == []


def test_workers_that_fail_on_everything_get_no_pair_rejected():
    Path("break-extractor").touch()
    command = [*RUN, write("c.tsv", synthetic_pairs(20)), "--workers", 4]
    refusal = phrasemill(*command, env=FAULT_INJECTION, code=1).stderr
    assert "the extractor raised ValueError('injected'), even on a harmless pair" in refusal
    assert "20 pairs, 0 rejected" in phrasemill(*command).stderr


def test_workers_with_a_broken_segmenter_get_no_chinese_pair_rejected():
    Path("break-segmenter").touch()
    command = ["run", write("c.tsv", [("你好", "hello"), ("OK", "okay")]), "--pair", "zh-en"]
    refusal = phrasemill(*command, "--workers", 4, env=FAULT_INJECTION, code=1).stderr
    assert "even on a harmless pair" in refusal


def test_batches_that_cannot_be_finished_do_not_hold_up_the_next():
    with Served("--workers", 1, env=FAULT_INJECTION) as service:
        for posts in (1, 2):
            service.client.add("c", [(f"raisealigner {posts} {n}", "x") for n in range(40)])
            service.wait_for(f'"batch split", "batch": {posts - 1}')
        service.client.add("c", [("good", "bon")], wait=False)
        wait_until(lambda: service.events("batch searchable"))
        assert len(service.events("batch postponed")) <= 2


def test_a_service_reports_broken_workers_and_keeps_their_errors_behind_the_token():
    Path("break-filter").touch()
    with Served("--workers", 4, env={**FAULT_INJECTION, "PHRASEMILL_TOKEN": "s3cret"}) as service:
        service.client.add("c", synthetic_pairs(20))
        wait_until(lambda: "ValueError('injected')" in " ".join(service.client.status().problems))
        assert service.http.get("/healthz").json()["problems"] == ["batch 0 cannot be finished"]
        assert rejects() == []
