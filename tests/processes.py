"""Runs the real command."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "travel.zh-en.tsv"
COMMAND = [sys.executable, "-m", "phrasemill_cli"]

# Only so that a hang ends: a first run compiles every kernel.
PATIENCE = 300


def phrasemill(*arguments, code=0, stdin=None, env=None):
    result = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **(env or {})},
        timeout=PATIENCE,
        check=False,
    )
    assert result.returncode == code, result.stderr
    assert "Traceback" not in result.stderr
    return result


def as_json(*arguments):
    return json.loads(phrasemill(*arguments, "--json").stdout)


def start(*arguments, env=None):
    return psutil.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env={**os.environ, **(env or {})},
        start_new_session=True,
    )


def finish(process):
    _, messages = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in messages
    return process.wait(), messages


def read_until(process, text):
    """Read a started command's messages up to the first that has this text."""
    for line in process.stderr:
        if text in line:
            return
    raise AssertionError(f"the command ended without saying {text!r}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, pause=0.02):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return result


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
