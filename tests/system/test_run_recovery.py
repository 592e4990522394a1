"""Whatever dies under `run`, it ends with the bytes of a run that nothing disturbed."""

from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.corpora import invented, write
from tests.faults import CASES, FAULTS, SABOTAGE, arm, frozen
from tests.processes import as_json, finish, phrasemill, read_until, start, wait_until

pytestmark = pytest.mark.recovery

FLAGS = ["--pair", "en-fr", "--all", "-o", "table"]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write(tmp_path_factory.mktemp("corpus") / "invented.tsv", invented(4500))


@pytest.fixture(scope="module")
def undisturbed(corpus):
    phrasemill("run", corpus, *FLAGS, "-w", corpus.parent, "-o", corpus.parent / "table")
    return (corpus.parent / "table").read_bytes()


def assert_undisturbed(process, undisturbed):
    assert finish(process)[0] == 0
    assert Path("table").read_bytes() == undisturbed
    assert phrasemill("check").stdout == "No differences: 4,500 pairs in 3 batches.\n"


@pytest.mark.parametrize(("fault", "stage"), CASES)
def test_a_part_fails_in_the_middle_of_a_job(corpus, undisturbed, fault, stage):
    arm(stage)
    process = start("run", corpus, *FLAGS, "--workers", 1, env=SABOTAGE)
    FAULTS[fault](process, frozen(stage))
    assert_undisturbed(process, undisturbed)


def test_the_coordinator_is_killed_and_clears_up_after_itself(
    corpus, undisturbed, redis_url, broker
):
    arm("filter")
    command = ["run", corpus, *FLAGS, "--redis", redis_url]
    process = start(*command, env=SABOTAGE)
    frozen("filter")
    process.kill()
    finish(process)
    (left,) = broker.redis.keys("phrasemill:filter:*")
    arm("aligner")
    process = start(*command, env=SABOTAGE)
    worker = frozen("aligner")
    wait_until(lambda: not broker.redis.keys(b"*%s*" % left.split(b":")[-1]))
    worker.resume()
    assert_undisturbed(process, undisturbed)


def test_a_worker_wakes_after_its_batch_was_done_by_another(corpus, undisturbed):
    arm("aligner")
    arm("filter")
    process = start("run", corpus, *FLAGS, "--workers", 2, env=SABOTAGE)
    late, last = frozen("aligner"), frozen("filter")  # So the first two passes are over.
    late.resume()
    read_until(process, "Filtering")
    with suppress(psutil.NoSuchProcess):
        last.resume()
    assert_undisturbed(process, undisturbed)


def test_redis_is_away_for_a_while_and_the_user_is_told(corpus, undisturbed, redis_server):
    arm("aligner")
    process = start("run", corpus, *FLAGS, "--redis", redis_server.url, env=SABOTAGE)
    worker = frozen("aligner")
    redis_server.stop()
    worker.resume()
    read_until(process, "Waiting for it")
    redis_server.start()
    assert_undisturbed(process, undisturbed)


def test_workers_that_cannot_start_end_the_run_which_can_then_be_finished(corpus, undisturbed):
    Path("break-supervisor").touch()
    refusal = phrasemill("run", corpus, *FLAGS, env=SABOTAGE, code=1).stderr
    assert "died 5 times while starting" in refusal
    assert as_json("status")["pending"] == 4500
    Path("old").write_text("a good table")
    assert "left as it is" in phrasemill("export", "-o", "old", code=1).stderr
    assert_undisturbed(start("run", *FLAGS), undisturbed)


def test_one_kind_of_worker_that_cannot_start_ends_the_run_with_its_error():
    Path("stillborn-filter").touch()
    refusal = phrasemill("run", write("c.tsv", invented(5)), *FLAGS, env=SABOTAGE, code=1).stderr
    assert "died 5 times while starting, with ValueError('sabotage')" in refusal


def test_a_run_says_which_stage_has_no_worker(corpus, undisturbed):
    arm("extractor")
    process = start("run", corpus, *FLAGS, "--workers", 1, env=SABOTAGE)
    worker = frozen("extractor")
    read_until(process, "No extractor")
    worker.resume()
    assert_undisturbed(process, undisturbed)
