"""Tests of `run` in real processes: determinism, interruptions, and what is left behind."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from phrasemill.system.socket_folder import make_private_folder
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_cli.stack.supervisor_protocol import SERVER_SOCKET
from tests.corpora import synthetic_pairs, write
from tests.processes import as_json, finish, is_running, phrasemill, read_until, start, wait_until

PAIRS = 9000


@pytest.fixture(scope="module")
def run_arguments(tmp_path_factory):
    corpus = write(tmp_path_factory.mktemp("corpus") / "synthetic.tsv", synthetic_pairs(PAIRS))
    return ["run", corpus, "--pair", "en-fr", "-o", "table.tsv.gz"]


@pytest.fixture(scope="module")
def expected_table(run_arguments, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    phrasemill(*run_arguments, "--workers", 1, "-w", folder, "-o", folder / "table.tsv.gz")
    return (folder / "table.tsv.gz").read_bytes()


@pytest.fixture
def temp_env():
    folder = make_private_folder()
    yield {"TMPDIR": str(folder)}
    shutil.rmtree(folder)


def table():
    return Path("table.tsv.gz").read_bytes()


def test_three_workers_give_the_bytes_of_one_and_leave_nothing(
    run_arguments, expected_table, temp_env
):
    process = start(*run_arguments, "--workers", 3, env=temp_env)
    read_until(process, "pass 2")
    descendants = process.children(recursive=True)
    assert len(descendants) == 2 + 3 * 3  # The supervisor and the server, and three of each worker.
    assert finish(process)[0] == 0
    assert table() == expected_table
    assert not any(map(is_running, descendants))
    assert not any(Path(temp_env["TMPDIR"]).iterdir())


@pytest.mark.recovery
@pytest.mark.parametrize(
    ("signal_number", "after"),
    [(signal.SIGINT, "pass 1"), (signal.SIGTERM, "Reading"), (signal.SIGKILL, "pass 2")],
)
def test_an_interrupted_run_leaves_no_process_and_resumes(
    run_arguments, expected_table, temp_env, signal_number, after
):
    process = start(*run_arguments, env=temp_env)
    read_until(process, after)
    descendants = process.children(recursive=True)
    os.killpg(process.pid, signal_number)
    code, messages = finish(process)
    if signal_number != signal.SIGKILL:
        assert (code, "Run the same command again" in messages) == (1, True)
    wait_until(lambda: not any(map(is_running, descendants)))
    assert not Path("table.tsv.gz").exists()
    phrasemill(*run_arguments, env=temp_env)
    assert table() == expected_table
    assert not any(Path(temp_env["TMPDIR"]).iterdir())


@pytest.mark.recovery
def test_an_append_that_was_interrupted_is_not_made_twice(run_arguments):
    process = start(*run_arguments, "--append")
    read_until(process, "pass 1")
    process.kill()
    finish(process)
    assert f"{PAIRS:,} pairs" in phrasemill(*run_arguments, "--append").stdout


def test_a_run_that_waits_for_anothers_export_says_so_and_still_answers(run_arguments):
    phrasemill(*run_arguments)
    process = start("run", write("more.tsv", [("chat", "cat")]))
    read_until(process, "Reading")
    supervisor = process.children()[0]
    supervisor.suspend()
    export = start("export", "--all")
    assert export.stdout.readline()  # And then reads no more, like a pager.
    supervisor.resume()
    read_until(process, "Waiting for an export")
    assert as_json("status")["pairs"] == PAIRS + 1
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 0
    code, messages = finish(export)
    assert (code, "broke off" in messages) == (1, True)


@pytest.mark.recovery
def test_a_run_outlives_its_server_and_its_workers(run_arguments, expected_table):
    process = start(*run_arguments)
    read_until(process, "pass 1")
    for child in process.children()[0].children():
        child.kill()
    assert finish(process)[0] == 0
    assert table() == expected_table


def test_other_commands_work_while_it_runs(run_arguments, expected_table):
    phrasemill("run", write("first.tsv", [("chat", "cat")] * 3), "--pair", "en-fr")
    process = start(*run_arguments)
    read_until(process, "pass 1")
    workers = process.children()[0].children()[1:]
    for worker in workers:
        worker.suspend()
    status = as_json("status")
    entries = as_json("lookup", "chat", "--all")
    refusal = phrasemill(*run_arguments, code=1).stderr
    for worker in filter(is_running, workers):
        worker.resume()
    assert finish(process)[0] == 0
    assert (status["pairs"], status["pending"], status["background"]) == (PAIRS + 3, PAIRS, 3)
    assert [(entry["target"], entry["count"]) for entry in entries] == [("cat", 3)]
    assert "Another phrasemill is writing" in refusal
    assert as_json("lookup", "s7")[0]["target"] == "t7"


def test_a_server_of_ones_own_gives_the_same_bytes_and_keeps_nothing(
    run_arguments, expected_table, broker, redis_url
):
    process = start(*run_arguments, "--redis", redis_url)
    read_until(process, "pass 1")
    assert not any("valkey" in child.name() for child in process.children(recursive=True))
    assert finish(process)[0] == 0
    assert table() == expected_table
    assert broker.redis.keys("phrasemill:*") == []
    assert broker.redis.keys("rq:job:*") == []


# The query has one thread. With more, DuckDB often sees no signal until its query has ended.
ENDLESS_QUERY = """
import duckdb, os, signal, threading
from phrasemill_cli import main

def signal_until(ended):
    while not ended.wait(1):
        os.kill(os.getpid(), signal.SIGTERM)

def query(**_):
    duckdb.execute("SET threads = 1")
    threading.Thread(target=signal_until, args=[ended := threading.Event()]).start()
    try:
        duckdb.execute("SELECT sum(hash(range)) FROM range(1e15::BIGINT)")
    finally:
        ended.set()

main.app = query
main.signals.install()
main.main()
"""


def test_an_interruption_inside_the_database_is_not_called_a_bug():
    command = [sys.executable, "-c", ENDLESS_QUERY]
    result = subprocess.run(command, capture_output=True, check=False, timeout=60)
    assert (result.returncode, result.stderr.split()[0]) == (1, b"Interrupted.")


def test_a_stack_that_was_started_early_is_not_taken_for_a_server_that_is_down():
    with closing(EmbeddedStack(None, 1)) as stack:
        stack.start()
        stack.check_server()
        assert wait_until(lambda: stack.check(print) or Path(stack._folder, SERVER_SOCKET).exists())
