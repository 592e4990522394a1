"""Runs the real command."""

import atexit
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "travel.zh-en.tsv"
COMMAND = [sys.executable, "-m", "phrasemill_cli"]

# Only so that a hang ends: a first run compiles every kernel.
PATIENCE = 300

_PIPE_BYTES = 4096  # Any pipe holds this much with no reader.
_idle_servers = []


def phrasemill(*arguments, code=0, stdin="", env=None):
    """With an `env`, even an empty one, or much input, it starts a new Python, and else forks."""
    words = list(map(str, arguments))
    is_plain = env is None and len(stdin.encode()) <= _PIPE_BYTES
    result = _forked(words, stdin) if is_plain else _started(words, stdin, env or {})
    assert result.returncode == code, result.stderr
    assert "Traceback" not in result.stderr
    return result


def _started(words, stdin, env):
    return subprocess.run(
        [*COMMAND, *words],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **env},
        timeout=PATIENCE,
        check=False,
    )


def _forked(words, stdin):
    try:
        server = _idle_servers.pop()
    except IndexError:
        command = [sys.executable, "-P", ROOT / "tests" / "fork_server.py"]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        atexit.register(server.communicate)
    with _text_file() as output, _text_file() as messages:
        outputs = output.name, messages.name
        order = words, str(Path.cwd()), dict(os.environ), stdin, outputs, PATIENCE
        server.stdin.write(json.dumps(order).encode() + b"\n")
        server.stdin.flush()
        code = int(server.stdout.readline())
        _idle_servers.append(server)
        return subprocess.CompletedProcess(words, code, output.read(), messages.read())


def _text_file():
    return tempfile.NamedTemporaryFile("r", encoding="utf-8")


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
