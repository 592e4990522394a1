"""Checks that whatever dies under `run`, it writes the same bytes as a run with no fault."""

from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from benchmarks.store_faults import orphans
from tests.corpora import synthetic_pairs, write
from tests.faults import (
    FAULT_CASES,
    FAULT_INJECTION,
    FAULTS,
    STAGES,
    freeze_next_worker,
    wait_for_frozen_worker,
)
from tests.processes import as_json, finish, phrasemill, read_until, start, wait_until
from tests.services import Part

pytestmark = pytest.mark.recovery

FLAGS = ["--pair", "en-fr", "--all", "-o", "table"]
SHORT_DEADLINE = {"PHRASEMILL_JOB_TIMEOUT": "5"}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write(tmp_path_factory.mktemp("corpus") / "synthetic.tsv", synthetic_pairs(4500))


@pytest.fixture(scope="module")
def expected_table(corpus):
    phrasemill("run", corpus, *FLAGS, "-w", corpus.parent, "-o", corpus.parent / "table")
    return (corpus.parent / "table").read_bytes()


def assert_same_table(process, expected_table):
    assert finish(process)[0] == 0
    assert Path("table").read_bytes() == expected_table
    assert phrasemill("check").stdout == "No differences: 4,500 pairs in 3 batches.\n"


@pytest.mark.parametrize(("fault", "stage"), FAULT_CASES)
def test_a_process_fails_in_the_middle_of_a_job(corpus, expected_table, fault, stage):
    freeze_next_worker(stage)
    process = start("run", corpus, *FLAGS, "--workers", 1, env=FAULT_INJECTION)
    FAULTS[fault](process, wait_for_frozen_worker(stage))
    assert_same_table(process, expected_table)


@pytest.mark.parametrize("stage", STAGES)
def test_a_worker_that_sleeps_in_its_handler_is_replaced(corpus, expected_table, stage):
    Path(f"sleep-{stage}").touch()
    process = start("run", corpus, *FLAGS, "--workers", 1, env=FAULT_INJECTION | SHORT_DEADLINE)
    assert_same_table(process, expected_table)
    assert len(list(Path().glob(f"asleep-{stage}-*"))) == 1


def test_a_worker_with_no_supervisor_that_sleeps_starts_itself_again(
    corpus, expected_table, redis_url
):
    Path("sleep-reducer").touch()
    flags = ["--redis", redis_url]
    with Part("worker", "reducer", *flags, env=FAULT_INJECTION | SHORT_DEADLINE) as reducer:
        reducer.wait_for('"working"')
        assert_same_table(start("run", corpus, *FLAGS, *flags), expected_table)
        wait_until(lambda: len(reducer.events("working")) >= 2)
        assert "handle_with_faults" in reducer.events("job timed out")[0]["stack"]
        assert reducer.stop() == 0


def test_a_reducer_is_killed_with_its_files_written_and_none_is_left(
    corpus, expected_table, redis_url
):
    freeze_next_worker("reducer")
    with Part("worker", "reducer", "--redis", redis_url, env=FAULT_INJECTION) as reducer:
        reducer.wait_for('"working"')
        process = start("run", corpus, *FLAGS, "--redis", redis_url)
        wait_for_frozen_worker("reducer").kill()
        assert_same_table(process, expected_table)
    assert orphans(Path("phrasemill-workspace")) == set()


def test_the_coordinator_is_killed_and_clears_up_after_itself(
    corpus, expected_table, redis_url, broker
):
    freeze_next_worker("filter")
    command = ["run", corpus, *FLAGS, "--redis", redis_url]
    process = start(*command, env=FAULT_INJECTION)
    wait_for_frozen_worker("filter")
    process.kill()
    finish(process)
    (left,) = broker.redis.keys("phrasemill:filter:*")
    freeze_next_worker("aligner")
    process = start(*command, env=FAULT_INJECTION)
    worker = wait_for_frozen_worker("aligner")
    wait_until(lambda: not broker.redis.keys(b"*%s*" % left.split(b":")[-1]))
    worker.resume()
    assert_same_table(process, expected_table)


def test_a_worker_wakes_after_its_batch_was_done_by_another(corpus, expected_table):
    freeze_next_worker("aligner")
    freeze_next_worker("filter")
    process = start("run", corpus, *FLAGS, "--workers", 2, env=FAULT_INJECTION)
    late, last = (
        wait_for_frozen_worker("aligner"),
        wait_for_frozen_worker("filter"),
    )  # So the first two passes are over.
    late.resume()
    read_until(process, "Filtering")
    with suppress(psutil.NoSuchProcess):
        last.resume()
    assert_same_table(process, expected_table)


def test_redis_is_away_for_a_while_and_the_user_is_notified(corpus, expected_table, redis_server):
    freeze_next_worker("aligner")
    process = start("run", corpus, *FLAGS, "--redis", redis_server.url, env=FAULT_INJECTION)
    worker = wait_for_frozen_worker("aligner")
    redis_server.stop()
    worker.resume()
    read_until(process, "Waiting for it")
    redis_server.start()
    assert_same_table(process, expected_table)


def test_workers_that_cannot_start_end_the_run_which_can_then_be_finished(corpus, expected_table):
    Path("break-supervisor").touch()
    refusal = phrasemill("run", corpus, *FLAGS, env=FAULT_INJECTION, code=1).stderr
    assert "died 5 times while starting" in refusal
    assert as_json("status")["pending"] == 4500
    Path("old").write_text("a good table")
    assert "left as it is" in phrasemill("export", "-o", "old", code=1).stderr
    assert_same_table(start("run", *FLAGS), expected_table)


def test_one_kind_of_worker_that_cannot_start_ends_the_run_with_its_error():
    Path("fail-start-filter").touch()
    refusal = phrasemill(
        "run", write("c.tsv", synthetic_pairs(5)), *FLAGS, env=FAULT_INJECTION, code=1
    ).stderr
    assert "died 5 times while starting, with ValueError('injected')" in refusal


def test_a_run_says_which_stage_has_no_worker(corpus, expected_table):
    freeze_next_worker("extractor")
    process = start("run", corpus, *FLAGS, "--workers", 1, env=FAULT_INJECTION)
    worker = wait_for_frozen_worker("extractor")
    read_until(process, "No extractor")
    worker.resume()
    assert_same_table(process, expected_table)
