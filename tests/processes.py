"""Runs the real `phrasemill` command in other processes, and waits for them."""

import atexit
import json
import os
import re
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

# This only ends a hang. It is long because a first run compiles every kernel.
PATIENCE = 300

_PIPE_BYTES = 4096  # Any pipe holds this much with no reader.
_PROGRESS = re.compile(r"[A-Z][\w ,]+: [\d,]+ of [\d,]+ \w+|[A-Z].*\.\.\.|Compiling .*|Wrote .*")
_idle_servers = []


def phrasemill(*arguments, code=0, stdin="", env=None):
    """Run a command, check its exit code and that it shows no traceback, and return its result.

    The command is forked from tests/fork_server.py. With an `env`, even an empty one, or with much
    input, it gets a new Python instead.
    """
    words = list(map(str, arguments))
    can_fork = env is None and len(stdin.encode()) <= _PIPE_BYTES
    result = _run_forked(words, stdin) if can_fork else _run_in_new_python(words, stdin, env or {})
    assert result.returncode == code, result.stderr
    assert "Traceback" not in result.stderr
    return result


def _run_in_new_python(words, stdin, env):
    return subprocess.run(
        [*COMMAND, *words],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **env},
        timeout=PATIENCE,
        check=False,
    )


def _run_forked(words, stdin):
    try:
        server = _idle_servers.pop()
    except IndexError:
        command = [sys.executable, "-P", ROOT / "tests" / "fork_server.py"]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        atexit.register(server.communicate)
    with _text_file() as output, _text_file() as messages:
        outputs = output.name, messages.name
        request = words, str(Path.cwd()), dict(os.environ), stdin, outputs, PATIENCE
        server.stdin.write(json.dumps(request).encode() + b"\n")
        server.stdin.flush()
        code = int(server.stdout.readline())
        _idle_servers.append(server)
        return subprocess.CompletedProcess(words, code, output.read(), messages.read())


def _text_file():
    return tempfile.NamedTemporaryFile("r", encoding="utf-8")


def as_json(*arguments):
    """Run a command with --json, and return what it prints."""
    return json.loads(phrasemill(*arguments, "--json").stdout)


def start(*arguments, env=None):
    """Start a command in a session of its own, and return its process."""
    return psutil.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env={**os.environ, **(env or {})},
        start_new_session=True,
    )


def finish(process):
    """Wait for a started command to end, and return its exit code and its messages."""
    _, messages = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in messages, messages
    return process.wait(), messages


def read_until(process, text):
    """Read a started command's messages up to the first that has this text."""
    for line in process.stderr:
        if text in line:
            return
    raise AssertionError(f"the command ended without saying {text!r}")


def unexpected_messages(stderr):
    """Return the lines of a command's standard error that are not reports of its progress."""
    return [line for line in stderr.splitlines() if not _PROGRESS.fullmatch(line)]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, pause=0.02):
    """Poll a function until it returns something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)
    return result


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
